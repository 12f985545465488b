cmake_minimum_required(VERSION 3.21)
project(evenkeep VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "Keeps a fixed number of checkpoints evenly spread over a run of unknown length")

option(EVENKEEP_CLI "Build the evenkeep command and the library evenkeep::prune" ${PROJECT_IS_TOP_LEVEL})
option(EVENKEEP_LAB "Build evenkeep-lab and evenkeep-check, if their libraries are found" ${PROJECT_IS_TOP_LEVEL})
option(EVENKEEP_MPI "Let evenkeep-lab use MPI, if it is found" ON)
option(EVENKEEP_POSIX_ONLY "Use none of Linux's own calls, as on other systems" OFF)
option(EVENKEEP_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(EVENKEEP_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(EVENKEEP_TESTS "Build the tests" OFF)
option(EVENKEEP_BENCHMARKS "Build the benchmarks" OFF)
option(EVENKEEP_FUZZERS "Link the tests' libFuzzer targets; needs Clang" OFF)

include(GNUInstallDirs)
include(cmake/catalogue.cmake)
include(cmake/options.cmake)

# The library: the standard library is all that it needs.
evenkeep_generate_catalogue("${PROJECT_BINARY_DIR}/generated")
add_library(evenkeep src/core/catalogue.cpp src/core/families.cpp src/core/planner.cpp
                     src/core/retain.cpp src/core/schedule.cpp src/core/walk_back.cpp
                     src/core/c_api.cpp)
add_library(evenkeep::evenkeep ALIAS evenkeep)
target_compile_features(evenkeep PUBLIC cxx_std_20)
target_include_directories(evenkeep
  PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
         "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>"
  PRIVATE src "${PROJECT_BINARY_DIR}/generated")
set_target_properties(evenkeep PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
include(cmake/languages.cmake)

if(EVENKEEP_CLI OR EVENKEEP_LAB)
  include(cmake/dependencies.cmake)
  add_subdirectory(src)
endif()
if(SKBUILD)
  add_subdirectory(python)
endif()
if(EVENKEEP_EXAMPLES)
  add_subdirectory(examples)
endif()
if(EVENKEEP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(EVENKEEP_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(EVENKEEP_INSTALL)
  include(cmake/install.cmake)
endif()
