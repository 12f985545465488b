# An outside project, which tests/test_packaging.py builds.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(EVENKEEP_SOURCE)
  include(FetchContent)
  FetchContent_Declare(evenkeep SOURCE_DIR "${EVENKEEP_SOURCE}")
  FetchContent_MakeAvailable(evenkeep)
else()
  find_package(evenkeep 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE evenkeep::evenkeep)
