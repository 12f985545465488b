#pragma once

#include <optional>
#include <string>
#include <vector>

namespace evenkeep::prune {

/// A location as rclone is to be given it, and as the user may be shown it.
struct Remote {
  /// `REMOTE:PATH`.
  std::string target;
  std::string shown;
  /// The environment for rclone.
  std::vector<std::string> variables;
  /// What must never be printed.
  std::vector<std::string> secrets;
  /// Whether it is known to have no folders.
  bool is_flat = false;

  /// Nothing if the location is no `rclone:`, `s3://` or `gs://`. Throws if it is a malformed one.
  static std::optional<Remote> parse(const std::string& location);
  [[nodiscard]] std::string without_secrets(std::string message) const;
};

}  // namespace evenkeep::prune
