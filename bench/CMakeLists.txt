find_package(benchmark REQUIRED)
find_library(GLPK_LIBRARY glpk REQUIRED)

add_executable(bench-library library.cpp)
target_link_libraries(bench-library PRIVATE evenkeep::evenkeep benchmark::benchmark_main)
# These loops take a cycle or two, so where one happens to lie would decide the result.
target_compile_options(bench-library PRIVATE -falign-functions=64 -falign-loops=32)
add_executable(bench-walk-back walk_back.cpp)
target_link_libraries(bench-walk-back PRIVATE evenkeep::evenkeep)
foreach(name IN ITEMS collisions feasibility)
  add_executable(bench-${name} ${name}.cpp)
  target_include_directories(bench-${name} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_link_libraries(bench-${name} PRIVATE evenkeep_lab ${GLPK_LIBRARY})
endforeach()
