#pragma once

#include <evenkeep/plan.hpp>

#include "names/fields.hpp"
#include "text/glob.hpp"

namespace evenkeep::prune {

/// A glob with one `{step}`, `{time}` or `{date}` in it, as `--match` takes.
class NamePattern {
 public:
  struct Fit {
    Span position;
    /// Another, different stretch of the name could be the position too.
    bool is_ambiguous = false;
  };

  /// Throws an `Error` if there is not exactly one placeholder.
  explicit NamePattern(std::string_view pattern);

  [[nodiscard]] Scale scale() const { return scale_; }
  [[nodiscard]] std::optional<Fit> fit(std::string_view name) const;

 private:
  [[nodiscard]] std::optional<Span> fit_at(std::string_view name, std::size_t at) const;
  [[nodiscard]] std::optional<Span> fit_date_at(std::string_view name, std::size_t at) const;
  [[nodiscard]] bool surrounds(std::string_view name, Span span) const;

  text::Globs before_;
  text::Globs after_;
  Scale scale_ = Scale::steps;
};

std::string_view placeholder(Scale scale);

}  // namespace evenkeep::prune
