# The targets for programs in C, C++17 and Fortran.

# A C or Fortran compiler does not link the C++ runtime by itself.
set(EVENKEEP_RUNTIME ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER EVENKEEP_RUNTIME INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
list(REMOVE_DUPLICATES EVENKEEP_RUNTIME)
target_link_libraries(evenkeep PRIVATE ${EVENKEEP_RUNTIME})

set(headers "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

# The same library, without asking for C++20.
add_library(evenkeep_cxx17 INTERFACE)
target_include_directories(evenkeep_cxx17 INTERFACE ${headers})
target_link_libraries(evenkeep_cxx17 INTERFACE $<LINK_ONLY:evenkeep>)

# The C API alone, as a shared library.
get_target_property(core_sources evenkeep SOURCES)
add_library(evenkeep_c SHARED ${core_sources})
target_include_directories(evenkeep_c PUBLIC ${headers} PRIVATE src "${PROJECT_BINARY_DIR}/generated")
set_target_properties(evenkeep_c PROPERTIES OUTPUT_NAME evenkeep-c VERSION ${PROJECT_VERSION} SOVERSION 0
                      CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
if(NOT APPLE AND NOT WIN32)
  # The standard library's templates would otherwise be exported too.
  target_link_options(evenkeep_c PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/packaging/exports.map")
endif()
if(NOT EVENKEEP_INSTALL)
  set_target_properties(evenkeep_c PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

# Each Fortran compiler has a module format of its own, so the user's target compiles the source.
add_library(evenkeep_fortran INTERFACE)
target_sources(evenkeep_fortran INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include/evenkeep/evenkeep.f90>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/evenkeep/evenkeep.f90>")
target_link_libraries(evenkeep_fortran INTERFACE evenkeep_cxx17)

foreach(name IN ITEMS c cxx17 fortran)
  add_library(evenkeep::${name} ALIAS evenkeep_${name})
  set_target_properties(evenkeep_${name} PROPERTIES EXPORT_NAME ${name})
endforeach()
