find_package(GTest REQUIRED)
find_library(GLPK_LIBRARY glpk REQUIRED)
find_program(EVENKEEP_PYTEST pytest HINTS "${PROJECT_SOURCE_DIR}/build/venv/bin" REQUIRED)
if(NOT TARGET evenkeep_lab OR NOT TARGET evenkeep_command)
  message(FATAL_ERROR "The tests need the command and the lab; ./dev test installs their libraries")
endif()

function(evenkeep_add_unit_test name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE evenkeep_lab evenkeep_checker GTest::gtest_main ${GLPK_LIBRARY})
  add_test(NAME ${name} COMMAND ${name})
endfunction()
evenkeep_add_unit_test(unit-tests unit/cycle_test.cpp unit/feasibility_test.cpp unit/planner_test.cpp
                       unit/policies_test.cpp unit/retain_test.cpp unit/rewind_test.cpp unit/schedule_test.cpp
                       unit/walk_back_test.cpp)
# It replaces operator new, which would blind the sanitizers in the other tests.
evenkeep_add_unit_test(allocation-test unit/allocation_test.cpp)

file(GLOB prune_tests CONFIGURE_DEPENDS prune/*.cpp)
add_executable(prune-tests ${prune_tests})
target_include_directories(prune-tests PRIVATE ../src)
target_link_libraries(prune-tests PRIVATE evenkeep::prune evenkeep_fmt GTest::gtest_main)
add_test(NAME prune-tests COMMAND prune-tests)

if(EVENKEEP_FUZZERS)
  # One run of each policy is enough for the sanitizers, which make it many times slower.
  set_tests_properties(prune-tests PROPERTIES ENVIRONMENT "EVENKEEP_LONG_RUNS=1;EVENKEEP_HISTORIES=100")
endif()

# A room must not find the headers of one that it does not use.
foreach(wrong IN ITEMS "store;declare/declaration" "declare;guess/guess" "verify;store/folder" "planning;guess/guess")
  list(POP_FRONT wrong room header)
  add_test(NAME ${room}-is-closed COMMAND_EXPAND_LISTS
           COMMAND "${CMAKE_CXX_COMPILER}" -E -x c++ -include ${header}.hpp /dev/null
                   "-I$<JOIN:$<TARGET_PROPERTY:evenkeep_${room},INCLUDE_DIRECTORIES>,;-I>")
  set_tests_properties(${room}-is-closed PROPERTIES PASS_REGULAR_EXPRESSION "${header}.hpp'?(: No such| file not found)")
endforeach()

# The command as EVENKEEP_POSIX_ONLY builds it.
add_library(evenkeep_posix_calls OBJECT ../src/store/posix.cpp)
target_compile_definitions(evenkeep_posix_calls PRIVATE EVENKEEP_POSIX_ONLY)
target_link_libraries(evenkeep_posix_calls PRIVATE evenkeep_store)
add_executable(evenkeep-posix)
target_link_libraries(evenkeep-posix PRIVATE evenkeep_posix_calls evenkeep_cli evenkeep_report)
set_target_properties(evenkeep-posix PROPERTIES OUTPUT_NAME evenkeep
                      RUNTIME_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/posix")
add_test(NAME posix COMMAND "${EVENKEEP_PYTEST}" -q -p no:cacheprovider cli/test_safety.py cli/test_storage.py
         WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(posix PROPERTIES ENVIRONMENT "EVENKEEP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/posix")

file(GLOB suites CONFIGURE_DEPENDS cli/test_*.py)
if(NOT EVENKEEP_MPI)
  list(FILTER suites EXCLUDE REGEX test_mpi)
endif()
# These spend their time in programs that the sanitizers do not see, so once is enough.
if(EVENKEEP_FUZZERS)
  list(FILTER suites EXCLUDE REGEX "test_backup_tools|test_lemmas|test_remote")
else()
  list(APPEND suites "${PROJECT_SOURCE_DIR}/python/tests" "${CMAKE_CURRENT_SOURCE_DIR}/test_packaging.py")
  list(APPEND suites "${CMAKE_CURRENT_SOURCE_DIR}/test_released_sources.py")
endif()
foreach(suite IN LISTS suites)
  cmake_path(GET suite STEM name)
  string(REGEX REPLACE "^test_" "" name "${name}")
  string(REPLACE "tests" "python" name "${name}")
  add_test(NAME ${name} COMMAND "${EVENKEEP_PYTEST}" -q -p no:cacheprovider "${suite}")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "EVENKEEP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endforeach()
if(NOT EVENKEEP_FUZZERS)
  # The longest start first, so that no core waits at the end.
  set_tests_properties(remote backup_tools packaging PROPERTIES COST 100)
endif()
add_subdirectory(fuzz)
add_subdirectory(verify)

# Only so that the linter finds its flags. test_packaging.py builds it from outside.
add_library(consumer OBJECT EXCLUDE_FROM_ALL consumer/main.cpp consumer/cxx17/main.cpp release/program.cpp)
target_link_libraries(consumer PRIVATE evenkeep::evenkeep)
set_target_properties(consumer PROPERTIES UNITY_BUILD OFF)
