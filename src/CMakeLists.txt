add_library(evenkeep_text STATIC text/escape.cpp text/schedule_text.cpp)
target_include_directories(evenkeep_text PUBLIC .)
target_compile_definitions(evenkeep_text PUBLIC EVENKEEP_VERSION="${PROJECT_VERSION}")
target_link_libraries(evenkeep_text PUBLIC evenkeep evenkeep_fmt)

if(EVENKEEP_CLI)
  add_library(evenkeep_inventory STATIC
    inventory/backup_json.cpp inventory/column.cpp inventory/dates.cpp inventory/detect.cpp
    inventory/disk.cpp inventory/fields.cpp inventory/folder.cpp inventory/guards.cpp
    inventory/inventory.cpp inventory/json.cpp inventory/layouts.cpp inventory/listing.cpp
    inventory/pattern.cpp inventory/placing.cpp inventory/snapshots.cpp inventory/source.cpp
    inventory/zfs.cpp)
  target_link_libraries(evenkeep_inventory PUBLIC evenkeep_text PRIVATE nlohmann_json::nlohmann_json)

  # What the command shares with the Python package.
  add_library(evenkeep_pruning STATIC
    cli/decision.cpp cli/output.cpp cli/pruning.cpp cli/removal.cpp cli/report.cpp cli/report_json.cpp)
  target_link_libraries(evenkeep_pruning PUBLIC evenkeep_inventory)

  add_executable(evenkeep_command
    cli/calendar.cpp cli/compare_command.cpp cli/history.cpp cli/main.cpp cli/plan_command.cpp
    cli/plot.cpp cli/prune_command.cpp cli/schedule_command.cpp cli/select_command.cpp)
  target_link_libraries(evenkeep_command PRIVATE evenkeep_pruning CLI11::CLI11)
  set_target_properties(evenkeep_command PROPERTIES OUTPUT_NAME evenkeep)
endif()

if(NOT EVENKEEP_LAB)
  return()
endif()

find_library(GMP_LIBRARY gmp)
find_library(GMPXX_LIBRARY gmpxx)
if(NOT GMP_LIBRARY OR NOT GMPXX_LIBRARY)
  message(STATUS "evenkeep-check and evenkeep-lab are left out: they need GMP")
  return()
endif()
add_library(evenkeep_checker STATIC check/certificate.cpp check/check.cpp check/schedule.cpp)
target_include_directories(evenkeep_checker PUBLIC .)
target_link_libraries(evenkeep_checker PUBLIC ${GMPXX_LIBRARY} ${GMP_LIBRARY})
add_executable(evenkeep-check check/main.cpp)
target_compile_definitions(evenkeep-check PRIVATE EVENKEEP_VERSION="${PROJECT_VERSION}")
target_link_libraries(evenkeep-check PRIVATE evenkeep_checker)

find_library(FLINT_LIBRARY flint)
find_package(TBB QUIET)
find_package(OpenSSL QUIET COMPONENTS Crypto)
if(NOT FLINT_LIBRARY OR NOT TBB_FOUND OR NOT OpenSSL_FOUND)
  message(STATUS "evenkeep-lab is left out: it needs FLINT, oneTBB and OpenSSL")
  return()
endif()
add_library(evenkeep_lab STATIC
  lab/algebraic.cpp lab/anneal.cpp lab/certificate.cpp lab/constraints.cpp lab/cycle.cpp lab/hunt.cpp
  lab/judge.cpp lab/machine.cpp lab/paper.cpp lab/proof_state.cpp lab/prover.cpp lab/short_hash.cpp lab/simplex.cpp
  lab/solver.cpp lab/team.cpp)
target_link_libraries(evenkeep_lab
  PUBLIC evenkeep_text TBB::tbb
  PRIVATE nlohmann_json::nlohmann_json OpenSSL::Crypto ${FLINT_LIBRARY} ${GMP_LIBRARY})
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # Both graphs count bits at every edge, and every x86-64 since 2008 can.
  target_compile_options(evenkeep_lab PRIVATE -mpopcnt)
  target_compile_options(evenkeep_checker PRIVATE -mpopcnt)
endif()
if(EVENKEEP_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(MPI_FOUND)
  set_source_files_properties(lab/team.cpp PROPERTIES COMPILE_DEFINITIONS EVENKEEP_HAS_MPI)
  target_link_libraries(evenkeep_lab PRIVATE MPI::MPI_CXX)
endif()

add_executable(evenkeep-lab
  lab/collide_command.cpp lab/main.cpp lab/prove_command.cpp lab/reproduce_command.cpp
  lab/search_command.cpp lab/solve_command.cpp)
target_link_libraries(evenkeep-lab PRIVATE evenkeep_lab CLI11::CLI11)
