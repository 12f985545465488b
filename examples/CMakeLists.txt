foreach(example IN ITEMS butterfly find_nan gradient heat)
  add_executable(example-${example} ${example}.cpp)
  target_link_libraries(example-${example} PRIVATE evenkeep::evenkeep)
endforeach()
