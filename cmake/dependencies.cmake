# The libraries of the commands and of evenkeep::prune: the installed ones, or else fetched at a
# fixed release with a pinned hash.
include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()

# Sets `fetched` to the folder of the sources.
macro(evenkeep_fetch name repository tag hash)
  message(STATUS "${name} is not installed; fetching ${tag}")
  # SOURCE_SUBDIR names no folder, so that only the sources are used and not the build files.
  FetchContent_Declare(${name} URL "https://github.com/${repository}/archive/refs/tags/${tag}.tar.gz"
                       URL_HASH SHA256=${hash} SOURCE_SUBDIR sources-only)
  FetchContent_MakeAvailable(${name})
  FetchContent_GetProperties(${name} SOURCE_DIR fetched)
endmacro()

macro(evenkeep_find_or_fetch package version repository tag hash)
  find_package(${package} ${version} QUIET)
  if(NOT ${package}_FOUND)
    evenkeep_fetch(${package} ${repository} ${tag} ${hash})
    add_library(${package}::${package} INTERFACE IMPORTED)
    target_include_directories(${package}::${package} INTERFACE "${fetched}/include")
  endif()
endmacro()

evenkeep_find_or_fetch(CLI11 2.1 CLIUtils/CLI11 v2.1.2
                       26291377e892ba0e5b4972cdfd4a2ab3bf53af8dac1f4ea8fe0d1376b625c8cb)
evenkeep_find_or_fetch(nlohmann_json 3.11 nlohmann/json v3.11.2
                       d69f9deb6a75e2580465c6c4c5111b89c4dc2fa94e3a85fcd2ffcd9a143d9273)
evenkeep_find_or_fetch(fmt 8.1 fmtlib/fmt 9.1.0
                       5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2)

# The files that a program must link beside evenkeep::prune.
set(EVENKEEP_PRUNE_LIBRARIES "")

# A wheel cannot count on a shared fmt being there.
add_library(evenkeep_fmt INTERFACE)
if(SKBUILD AND TARGET fmt::fmt-header-only)
  target_link_libraries(evenkeep_fmt INTERFACE fmt::fmt-header-only)
elseif(fmt_FOUND)
  target_link_libraries(evenkeep_fmt INTERFACE fmt::fmt)
  get_target_property(fmt_library fmt::fmt LOCATION)
  list(APPEND EVENKEEP_PRUNE_LIBRARIES "${fmt_library}")
else()
  target_link_libraries(evenkeep_fmt INTERFACE fmt::fmt)
  target_compile_definitions(evenkeep_fmt INTERFACE FMT_HEADER_ONLY)
endif()

add_library(evenkeep_utf8 INTERFACE)
find_path(UTF8_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp)
if(UTF8_INCLUDE_DIR)
  target_include_directories(evenkeep_utf8 SYSTEM INTERFACE "${UTF8_INCLUDE_DIR}")
else()
  evenkeep_fetch(utfcpp nemtrif/utfcpp v3.1 ab531c3fd5d275150430bfaca01d7d15e017a188183be932322f2f651506b096)
  target_include_directories(evenkeep_utf8 SYSTEM INTERFACE "${fetched}/source")
endif()

if(NOT EVENKEEP_CLI)
  return()
endif()
# toml++ is compiled into one of our files, so only its headers are needed.
add_library(evenkeep_toml INTERFACE)
find_path(TOML_INCLUDE_DIR toml++/toml.h)
if(TOML_INCLUDE_DIR)
  target_include_directories(evenkeep_toml SYSTEM INTERFACE "${TOML_INCLUDE_DIR}")
else()
  evenkeep_fetch(tomlplusplus marzer/tomlplusplus v3.3.0
                 fc1a5eb410f3c67e90e5ad1264a1386d020067cfb01b633cc8c0441789aa6cf2)
  target_include_directories(evenkeep_toml SYSTEM INTERFACE "${fetched}/include")
endif()

find_path(CCTZ_INCLUDE_DIR cctz/time_zone.h)
find_library(CCTZ_LIBRARY cctz)
if(CCTZ_INCLUDE_DIR AND CCTZ_LIBRARY)
  add_library(evenkeep_cctz INTERFACE)
  target_include_directories(evenkeep_cctz SYSTEM INTERFACE "${CCTZ_INCLUDE_DIR}")
  list(APPEND EVENKEEP_PRUNE_LIBRARIES "${CCTZ_LIBRARY}")
else()
  evenkeep_fetch(cctz google/cctz v2.3 8615b20d4e33e02a271c3b93a3b208e3d7d5d66880f5f6208b03426e448f32db)
  file(GLOB cctz_sources "${fetched}/src/*.cc")
  list(FILTER cctz_sources EXCLUDE REGEX "(_test|_benchmark|benchmarks|time_tool)\\.cc$")
  add_library(evenkeep_cctz OBJECT ${cctz_sources})
  target_include_directories(evenkeep_cctz SYSTEM PUBLIC "${fetched}/include")
  target_compile_options(evenkeep_cctz PRIVATE -w)  # Our warnings are for our own code.
  set_target_properties(evenkeep_cctz PROPERTIES UNITY_BUILD OFF)
  set(EVENKEEP_CCTZ_OBJECTS $<TARGET_OBJECTS:evenkeep_cctz>)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/decoders.cmake")
