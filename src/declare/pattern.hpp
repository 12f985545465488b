#pragma once

#include <evenkeep/plan.hpp>

#include "dates/dates.hpp"
#include "text/glob.hpp"

namespace evenkeep::prune {

/// A stretch of a name.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  static Span of(std::size_t begin, std::size_t end) {
    return {static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
  }
  [[nodiscard]] std::string_view in(std::string_view name) const {
    return name.substr(begin, end - begin);
  }
};

/// A name with more numbers than this is no checkpoint's. Each could be the position, so without a
/// limit a long line would take quadratic time.
inline constexpr std::size_t most_numbers_in_a_name = 64;

/// A glob with one `{step}`, `{hex}`, `{time}` or `{date}` in it. Before that it may have one
/// `{name}`: a star whose text tells series apart.
class NamePattern {
 public:
  struct Fit {
    Span position;
    /// Set for `{date}`.
    DateText date{};
    /// Another, different stretch of the name could be the position too.
    bool is_ambiguous = false;
  };

  /// Throws an `Error` if there is not exactly one placeholder. With no `date_format`, `{date}`
  /// fits the dates that have one reading.
  explicit NamePattern(std::string_view pattern, std::string date_format = {});

  [[nodiscard]] Scale scale() const { return scale_; }
  [[nodiscard]] bool is_hex() const { return placeholder_ == "{hex}"; }
  [[nodiscard]] const std::string& placeholder() const { return placeholder_; }
  /// The glob before the position, and the one after it.
  [[nodiscard]] const std::string& head() const { return head_; }
  [[nodiscard]] const std::string& tail() const { return tail_; }
  /// What every name that fits starts with.
  [[nodiscard]] const std::string& start() const { return start_; }

  [[nodiscard]] std::optional<Fit> fit(std::string_view name) const;
  /// Whether the text before and after a stretch of the name fits.
  [[nodiscard]] bool surrounds(std::string_view name, Span span) const;
  /// The text of `{name}` in a name that fits, given what precedes its position. The shortest wins.
  [[nodiscard]] std::string_view name_in(std::string_view head) const;

 private:
  [[nodiscard]] std::optional<Fit> fit_at(std::string_view name, std::size_t at) const;
  [[nodiscard]] std::optional<Fit> fit_date_at(std::string_view name, std::size_t at) const;

  std::string head_;
  std::string placeholder_;
  std::string tail_;
  std::string start_;
  std::string date_format_;
  text::Globs before_;
  text::Globs after_;
  /// Empty unless there is a `{name}`.
  text::Globs after_name_;
  Scale scale_ = Scale::steps;
  /// The position can start at one place only.
  bool is_fixed_ = false;
};

/// The pattern with its `{name}`, if it has one, spelt out.
std::string with_name(std::string pattern, std::string_view name);

}  // namespace evenkeep::prune
