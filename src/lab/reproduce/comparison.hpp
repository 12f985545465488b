#pragma once

#include <fmt/core.h>

#include <cmath>
#include <string>
#include <string_view>

namespace evenkeep::lab {

/// Prints published and computed values side by side, and counts the unexplained differences.
class Comparison {
 public:
  /// A reason for a difference, and whether a computation bears it out.
  struct Explanation {
    std::string_view text;
    bool holds = false;
  };

  static void section(std::string_view title) {
    fmt::print("\n{}\n  {:<44} {:>14} {:>16}\n", title, "", "published", "computed");
  }

  /// One unit of the last digit printed. A whole number is meant exactly.
  static double last_digit(std::string_view published) {
    const std::size_t point = published.find('.');
    return point == published.npos ? 1e-9 : std::pow(0.1, published.size() - point - 1);
  }
  static bool agrees(std::string_view published, double computed) {
    return std::abs(std::stod(std::string(published)) - computed) <= last_digit(published);
  }

  void value(std::string_view what, std::string_view published, double computed) {
    value(what, published, computed, {});
  }
  void value(std::string_view what, std::string_view published, double computed,
             Explanation explanation) {
    claim(what, published, fmt::format("{:.9f}", computed), agrees(published, computed),
          explanation);
  }

  void claim(std::string_view what, std::string_view published, std::string_view computed,
             bool holds) {
    claim(what, published, computed, holds, {});
  }
  void claim(std::string_view what, std::string_view published, std::string_view computed,
             bool holds, Explanation explanation) {
    std::string_view remark = "ok";
    if (!holds) remark = explanation.holds ? explanation.text : "UNEXPLAINED";
    ++lines_;
    if (!holds) ++(explanation.holds ? explained_ : unexplained_);
    fmt::print("  {:<44} {:>14} {:>16}  {}\n", what, published, computed, remark);
  }

  /// Prints the totals, and returns the exit code.
  [[nodiscard]] int close() const {
    fmt::print("\n{} compared: {} agree, {} differ for a reason given, {} unexplained.\n", lines_,
               lines_ - explained_ - unexplained_, explained_, unexplained_);
    return unexplained_ == 0 ? 0 : 1;
  }

 private:
  int lines_ = 0;
  int explained_ = 0;
  int unexplained_ = 0;
};

}  // namespace evenkeep::lab
