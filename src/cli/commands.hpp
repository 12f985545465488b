#pragma once

// The commands of evenkeep. Each returns its exit code, and throws `std::invalid_argument`, or a
// `prune::Error` that refuses, for a wrong call or ambiguous input.

#include <cstdint>
#include <evenkeep/rollback.hpp>
#include <evenkeep/schedule.hpp>
#include <string>
#include <vector>

namespace evenkeep::cli {

/// What `prune` and `select` share.
struct ThinningOptions {
  prune::Options policy;
  bool json = false;
  bool quiet = false;
  /// Fold nothing.
  bool all = false;
};

struct PruneOptions : ThinningOptions {
  std::vector<std::string> folders;
  bool apply = false;
  bool recursive = false;
};
int run_prune(const PruneOptions& options);
/// For several folders, or a tree of them.
int run_sweep(const PruneOptions& options);

/// Takes the turn, and says so on standard error if it has to wait.
prune::Turn take_turn(prune::Store& store);

struct RollbackCommandOptions {
  prune::RollbackOptions rollback;
  std::string folder;
  bool apply = false;
  bool json = false;
  bool quiet = false;
};
int run_rollback(const RollbackCommandOptions& options);

/// The path to resume from on standard output, or the JSON.
void print_survivor(const prune::Rollback& rollback, const prune::Store& store, bool json,
                    bool applied);

struct PurgeOptions {
  std::string folder;
  bool apply = false;
  bool json = false;
  bool quiet = false;
};
int run_purge(const PurgeOptions& options);

struct InitCommandOptions {
  prune::InitOptions init;
  std::string folder;
  bool dry_run = false;
  bool quiet = false;
};
int run_init(const InitCommandOptions& options);

struct LatestCommandOptions {
  prune::LatestOptions latest;
  std::string folder;
  bool json = false;
};
int run_latest(const LatestCommandOptions& options);

/// What `list` and `verify` share.
struct InspectOptions {
  prune::Options options;
  /// For `list`, one.
  std::vector<std::string> places;
  bool json = false;
  bool quiet = false;
};
int run_list(const InspectOptions& options);
int run_verify(const InspectOptions& options);

struct LayoutsOptions {
  bool json = false;
};
int run_layouts(const LayoutsOptions& options);

struct SelectOptions : ThinningOptions {
  std::string file = "-";
  prune::Format format = prune::Format::detect;
  bool print_kept = false;
  bool nul = false;
  bool dry_run = false;
};
int run_select(const SelectOptions& options);

struct ScheduleOptions {
  std::size_t k = 0;
  Schedule (*family)(std::size_t) = Schedule::best;
  bool json = false;
};
int run_schedule(const ScheduleOptions& options);

struct PlanOptions {
  std::size_t k = 0;
  std::string until;
  std::string start;
  std::string every = "1d";
  std::string today;
  std::string ics;
  std::string svg;
  bool json = false;
  bool csv = false;
};
int run_plan(const PlanOptions& options);

struct CompareOptions {
  std::size_t keep = 0;
  std::uint64_t until = 3650;
  std::vector<std::uint64_t> delays{1, 7, 30, 365};
  std::string svg;
  bool json = false;
};
int run_compare(const CompareOptions& options);

}  // namespace evenkeep::cli
