include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/evenkeep")
install(TARGETS evenkeep evenkeep_c evenkeep_cxx17 evenkeep_fortran EXPORT evenkeep COMPONENT evenkeep)
if(TARGET evenkeep_prune)
  install(TARGETS evenkeep_prune EXPORT evenkeep COMPONENT evenkeep)
endif()
install(DIRECTORY include/evenkeep TYPE INCLUDE COMPONENT evenkeep)
install(EXPORT evenkeep NAMESPACE evenkeep:: FILE evenkeep-config.cmake
        DESTINATION "${package_folder}" COMPONENT evenkeep)
write_basic_package_version_file(evenkeep-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/evenkeep-config-version.cmake"
        DESTINATION "${package_folder}" COMPONENT evenkeep)

# Relative to the file itself, so that it is right under any --prefix.
file(RELATIVE_PATH include_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM EVENKEEP_RUNTIME PREPEND -l OUTPUT_VARIABLE runtime_flags)
list(JOIN runtime_flags " " runtime_flags)
configure_file(packaging/evenkeep.pc.in evenkeep.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/evenkeep.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig"
        COMPONENT evenkeep)
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}" RENAME copyright COMPONENT evenkeep)

if(TARGET evenkeep_command)
  install(TARGETS evenkeep_command COMPONENT evenkeep)
  install(FILES packaging/evenkeep.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT evenkeep)
  install(FILES packaging/evenkeep.bash RENAME evenkeep
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT evenkeep)
endif()
foreach(program IN ITEMS evenkeep-lab evenkeep-check)
  if(TARGET ${program})
    install(TARGETS ${program} COMPONENT lab)
  endif()
endforeach()

# Two Debian packages, so that someone who only prunes gets none of the lab's libraries.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The evenkeep maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION utils)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_EVENKEEP_PACKAGE_NAME evenkeep)
  # For --tz. CPack ignores a component's own setting when the lab is not built.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
  set(CPACK_DEBIAN_LAB_PACKAGE_DEPENDS "")
  set(CPACK_DEBIAN_EVENKEEP_DESCRIPTION "The evenkeep command, and the C++ library with its headers.")
  set(CPACK_DEBIAN_LAB_DESCRIPTION "evenkeep-lab and evenkeep-check, which find schedules and prove bounds.")
  include(CPack)
endif()
