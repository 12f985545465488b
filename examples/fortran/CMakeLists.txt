# An outside project: cmake -S examples/fortran -B build/rod -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.22)
project(rod Fortran)

find_package(evenkeep 0.1 REQUIRED)
add_executable(rod rod.f90)
target_link_libraries(rod PRIVATE evenkeep::fortran)
