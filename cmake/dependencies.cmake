# The header-only libraries of the commands: the installed ones, or else fetched at a fixed release.
include(FetchContent)

macro(evenkeep_find_or_fetch package version repository tag)
  find_package(${package} ${version} QUIET)
  if(NOT ${package}_FOUND)
    message(STATUS "${package} is not installed; fetching ${tag}")
    # SOURCE_SUBDIR names no folder, so that only the headers are used and not the build files.
    FetchContent_Declare(${package} URL "https://github.com/${repository}/archive/refs/tags/${tag}.tar.gz"
                         SOURCE_SUBDIR headers-only)
    FetchContent_MakeAvailable(${package})
    FetchContent_GetProperties(${package} SOURCE_DIR fetched)
    add_library(${package}::${package} INTERFACE IMPORTED)
    target_include_directories(${package}::${package} INTERFACE "${fetched}/include")
  endif()
endmacro()

if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()
evenkeep_find_or_fetch(CLI11 2.1 CLIUtils/CLI11 v2.1.2)
evenkeep_find_or_fetch(nlohmann_json 3.10 nlohmann/json v3.11.2)
evenkeep_find_or_fetch(fmt 8.1 fmtlib/fmt 9.1.0)

# A wheel cannot count on a shared fmt being there.
add_library(evenkeep_fmt INTERFACE)
if(SKBUILD AND TARGET fmt::fmt-header-only)
  target_link_libraries(evenkeep_fmt INTERFACE fmt::fmt-header-only)
else()
  target_link_libraries(evenkeep_fmt INTERFACE fmt::fmt)
  if(NOT fmt_FOUND)
    target_compile_definitions(evenkeep_fmt INTERFACE FMT_HEADER_ONLY)
  endif()
endif()
