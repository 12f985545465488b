#pragma once

// The commands of evenkeep. Each returns its exit code, and throws `std::invalid_argument` for a
// wrong call or ambiguous input.

#include <cstdint>
#include <evenkeep/schedule.hpp>
#include <string>
#include <vector>

#include "cli/decision.hpp"
#include "inventory/listing.hpp"

namespace evenkeep::cli {

/// What `prune` and `select` share.
struct ThinningOptions {
  PolicyOptions policy;
  std::string zone;
  bool json = false;
  bool quiet = false;
};

struct PruneOptions : ThinningOptions {
  std::string folder;
  bool apply = false;
};
int run_prune(const PruneOptions& options);

struct SelectOptions : ThinningOptions {
  std::string file = "-";
  inventory::Format format = inventory::Format::detect;
  bool print_kept = false;
  bool nul = false;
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
