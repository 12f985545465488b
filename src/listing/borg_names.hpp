#pragma once

#include "declare/pattern.hpp"

namespace evenkeep::prune {

/// Tells the series of a Borg archive from its name.
class BorgNames {
 public:
  /// `match` is the user's pattern, or empty.
  explicit BorgNames(const std::string& match);

  /// The name without what only says when it was made. Nothing if it does not fit the pattern.
  [[nodiscard]] std::optional<std::string> series_of(std::string_view name,
                                                     std::string_view time) const;

 private:
  std::string match_;
  std::optional<NamePattern> pattern_;
};

/// What Borg 1 leaves of a backup that was interrupted.
bool is_borg_checkpoint(std::string_view name);

}  // namespace evenkeep::prune
