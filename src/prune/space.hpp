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
  [[nodiscard]] std::uint64_t bytes_that_stay() const;
  /// Once all is decided: adds each shared file that is freed to the last holder's `bytes`, and
  /// returns their sum.
  std::uint64_t credit_shared_files(const std::map<Entry, std::string>& obstacles);

 private:
  Series* series_;
  std::vector<std::uint64_t> sizes_;
  std::vector<SharedSize> shared_;
  /// For each of `shared_`, the part that has no name outside the series.
  std::vector<std::uint64_t> freeable_;
};

}  // namespace evenkeep::prune
