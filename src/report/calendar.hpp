#pragma once

#include <cstdint>
#include <string>

#include "report/history.hpp"

namespace evenkeep::report {

/// Maps the steps 1, 2, 3, ... of a rotation to times on the wall clock, in no particular zone.
class Calendar {
 public:
  /// Step 1 is at `start`. `every` is as `12h`, `1d` or `2w`. Throws an `Error` for either.
  Calendar(const std::string& start, const std::string& every);

  /// The last step on or before a date, or 0. An empty date means now.
  [[nodiscard]] std::uint64_t step_by(std::string_view option, const std::string& date) const;
  /// The last step that has a date of four digits.
  [[nodiscard]] std::uint64_t last_step() const;
  /// `2026-03-01`, or `2026-03-01T02:00` if the time of day matters.
  [[nodiscard]] std::string date_of(std::uint64_t step) const;

  /// An iCalendar file with an event for each save.
  [[nodiscard]] std::string ics(const History& history, std::size_t disks) const;

 private:
  double start_ = 0;
  double interval_ = 0;
  bool has_time_ = false;
};

}  // namespace evenkeep::report
