add_executable(verify-driver driver.cpp)
target_include_directories(verify-driver PRIVATE ../../src)
target_link_libraries(verify-driver PRIVATE evenkeep::prune evenkeep_fmt)

add_executable(verify-tests check_test.cpp)
target_include_directories(verify-tests PRIVATE .. ../../src)
target_link_libraries(verify-tests PRIVATE evenkeep::prune GTest::gtest_main)
add_test(NAME verify-tests COMMAND verify-tests)

foreach(suite IN ITEMS writers traps hostile)
  add_test(NAME verify-${suite} COMMAND "${EVENKEEP_PYTEST}" -q -p no:cacheprovider
                                        "${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py")
  set_tests_properties(verify-${suite} PROPERTIES ENVIRONMENT "EVENKEEP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endforeach()
