#pragma once

#include <functional>
#include <string>
#include <unordered_map>

#include "dates/dates.hpp"

namespace evenkeep::prune {

/// The time zone of times that have no offset. It changes nothing in the process.
class Zone {
 public:
  /// The local one if `name` is empty. Throws an `Error` if there is no such zone.
  explicit Zone(const std::string& name);

  struct Instant {
    double seconds = 0;
    /// The clocks showed this time twice. `seconds` is the first.
    bool repeated = false;
  };
  /// Nothing if there is no such day.
  [[nodiscard]] std::optional<Instant> instant(const DateText& date) const;
  /// Seconds east of UTC.
  [[nodiscard]] int offset_at(double seconds) const { return offset_at_(seconds); }

 private:
  [[nodiscard]] int offset_on(std::int64_t day) const;

  std::function<int(double)> offset_at_;
  /// Asking the zone for each of a million names would take most of the time.
  mutable std::unordered_map<std::int64_t, int> offsets_;
};

}  // namespace evenkeep::prune
