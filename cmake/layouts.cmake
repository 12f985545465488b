# Turns data/layouts/ and data/signs.json into the string literals that src/layouts/ includes.
function(evenkeep_embed_json output)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(literals "")
  foreach(path IN LISTS ARGN)
    file(READ "${path}" json)
    string(JSON json REMOVE "${json}" examples)  # Only the tests need them. This also checks the syntax.
    if(literals)
      string(APPEND literals ",\n")
    endif()
    string(APPEND literals "R\"json(${json})json\"")
  endforeach()
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/${output}" CONTENT "@literals@\n" @ONLY)
endfunction()

file(GLOB layouts CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/data/layouts/*.json")
evenkeep_embed_json(layouts.inc ${layouts})
evenkeep_embed_json(signs.inc "${PROJECT_SOURCE_DIR}/data/signs.json")
