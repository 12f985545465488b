find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native NB_SUPPRESS_WARNINGS bindings.cpp pruning.cpp)
target_link_libraries(_native PRIVATE evenkeep_report)
set_target_properties(_native nanobind-static PROPERTIES UNITY_BUILD OFF)
target_compile_options(nanobind-static PRIVATE -w)  # Our warnings are for our own code.

install(TARGETS _native DESTINATION evenkeep)
install(TARGETS evenkeep_command DESTINATION "${SKBUILD_SCRIPTS_DIR}")
