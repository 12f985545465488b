# An outside project in Fortran alone, which tests/test_packaging.py builds.
cmake_minimum_required(VERSION 3.22)
project(consumer Fortran)
add_compile_options(-std=f2008 -Wall -Wextra -Werror -fcheck=all)

find_package(evenkeep 0.1 REQUIRED)
add_executable(consumer main.f90)
target_link_libraries(consumer PRIVATE evenkeep::fortran)
