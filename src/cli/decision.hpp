#pragma once

#include <evenkeep/retain.hpp>
#include <optional>
#include <string>
#include <vector>

#include "inventory/detect.hpp"

namespace evenkeep::cli {

/// The policy as the user gives it, for `prune` and `select`.
struct PolicyOptions {
  std::size_t keep = 0;
  std::size_t keep_last = 0;
  std::vector<std::string> pins;
  /// `first`, a position, or empty for the default: 0, or `first` for dates.
  std::string origin;
  /// A date, or empty for the clock.
  std::string now;
  inventory::NameOptions names;
};

/// What is decided for one series.
struct Decision {
  const inventory::Series* series = nullptr;
  /// One for each checkpoint.
  std::vector<Reason> reasons;
  inventory::Position origin;
  inventory::Position newest;
  std::optional<double> bound;
  double largest_gap = 0;

  [[nodiscard]] bool keeps(std::size_t checkpoint) const { return is_kept(reasons[checkpoint]); }
  /// One word, from `Reason` or `Hold`.
  [[nodiscard]] std::string_view reason(std::size_t checkpoint) const;
};

/// The decisions for an inventory, which must outlive it.
struct Verdict {
  const inventory::Inventory* inventory = nullptr;
  std::vector<Decision> decisions;
  std::vector<std::string> warnings;
};

/// Throws a `Refusal` if an option does not suit the series.
Verdict decide(const inventory::Inventory& inventory, const PolicyOptions& options);

}  // namespace evenkeep::cli
