foreach(example IN ITEMS butterfly find_nan heat)
  add_executable(example-${example} ${example}.cpp)
  target_link_libraries(example-${example} PRIVATE evenkeep::evenkeep)
endforeach()
