# An outside project in C alone, which tests/test_packaging.py builds.
cmake_minimum_required(VERSION 3.22)
project(consumer C)
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

find_package(evenkeep 0.1 REQUIRED)
add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE evenkeep::evenkeep)
add_executable(consumer-shared main.c)
target_link_libraries(consumer-shared PRIVATE evenkeep::c)
