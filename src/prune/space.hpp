#pragma once

#include <evenkeep/retain.hpp>

#include "store/folder.hpp"

namespace evenkeep::prune {

/// What the checkpoints of a series occupy, with each hard link counted once.
class Space {
 public:
  /// Sets each checkpoint's `bytes` to what it alone holds. The series must outlive it.
  Space(Folder& folder, Series& series);

  /// The files that several checkpoints hold, by their indices in the series.
  [[nodiscard]] const std::vector<SharedSize>& shared() const { return shared_; }
  /// What each holds that others of the series do not, even if something outside it does.
  [[nodiscard]] const std::vector<std::uint64_t>& sizes() const { return sizes_; }
  /// Its index in the series, also for a copy of it.
  [[nodiscard]] std::size_t index_of(const Checkpoint& checkpoint) const;
  /// Once all is decided: notes what `apply` is to check and what is in its way, credits each
  /// shared file that is freed to its last holder, and reports a cap that is not met.
  void settle_accounts(Plan& plan, std::optional<std::uint64_t> cap);

 private:
  [[nodiscard]] std::uint64_t bytes_that_stay() const;
  void observe(Plan& plan) const;

  Folder* folder_;
  Series* series_;
  std::vector<std::uint64_t> sizes_;
  std::vector<SharedSize> shared_;
  /// For each of `shared_`, the part that has no name outside the series.
  std::vector<std::uint64_t> freeable_;
};

}  // namespace evenkeep::prune
