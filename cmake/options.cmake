# Compiler settings for this project's own targets. None of them reaches a consumer.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

if(MSVC)
  add_compile_options(/fp:precise)
else()
  # The same positions must give the same decisions everywhere, whatever flags a parent sets.
  add_compile_options(-fno-fast-math -ffp-contract=off)
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wold-style-cast -Wnon-virtual-dtor)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
  # These misfire inside std::string and fmt once they are inlined (GCC bug 105329).
  add_compile_options(-Wno-restrict -Wno-stringop-overflow)
endif()
