# Turns data/layouts/ and data/signs.json into the string literals that src/ includes.
file(GLOB layouts CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/data/layouts/*.toml")
set(signs "${PROJECT_SOURCE_DIR}/data/signs.json")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${layouts} "${signs}")

set(literals "")
foreach(path IN LISTS layouts)
  file(READ "${path}" toml)
  string(FIND "${toml}" "[[example]]" examples)  # Only the tests need them.
  string(SUBSTRING "${toml}" 0 ${examples} toml)
  cmake_path(GET path STEM id)
  string(APPEND literals "{\"${id}\", R\"toml(${toml})toml\"},\n")
endforeach()
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/layouts.inc" CONTENT "@literals@" @ONLY)

file(READ "${signs}" json)
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/signs.inc" CONTENT "R\"json(@json@)json\"\n" @ONLY)
