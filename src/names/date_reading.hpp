#pragma once

// Settles, for a whole series and never name by name, how its dates are to be read.

#include <evenkeep/prune.hpp>
#include <span>

#include "names/dates.hpp"

namespace evenkeep::prune {

/// A date that has several readings on its own, such as `03-04-26`.
struct LooseDate {
  /// The name that it stands in, where a weekday may help.
  std::string_view name;
  std::string_view text;
  /// When its file was written, or 0.
  double written = 0;
};

struct DateChoice {
  enum class Kind : std::uint8_t { calendar, unix_time, ambiguous };

  Kind kind = Kind::calendar;
  Reading reading = Reading::ymd;
  Years years = Years::modern;
  /// If it is ambiguous: the index of a date that shows it, and the values of --date-order.
  std::size_t example = 0;
  std::string orders{};

  /// Nothing if `text` is not all one date in this reading.
  [[nodiscard]] std::optional<DateText> read(std::string_view text) const;
};

DateChoice settle_dates(std::span<const LooseDate> dates, DateOrder order);

/// The value of an option, which has a `wall_time`. Throws an `Error` that names the option.
DateText date_option(std::string_view option, std::string_view value, DateOrder order);

}  // namespace evenkeep::prune
