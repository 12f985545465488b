#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "inventory/fields.hpp"
#include "inventory/inventory.hpp"

namespace evenkeep::inventory {

/// A glob with one `{step}`, `{time}` or `{date}` in it, as `--match` takes.
class NamePattern {
 public:
  /// Throws a `Refusal` if there is not exactly one placeholder.
  explicit NamePattern(std::string_view pattern);

  [[nodiscard]] Scale scale() const { return scale_; }
  /// Every field that could be the placeholder. More than one means that the name is ambiguous.
  [[nodiscard]] std::vector<Field> locate(std::string_view name) const;

 private:
  std::string before_;
  std::string after_;
  Scale scale_ = Scale::steps;
};

bool matches_glob(const std::string& glob, std::string_view name);
/// Text that a pattern matches literally.
std::string glob_literal(std::string_view text);
std::string_view placeholder(Scale scale);

}  // namespace evenkeep::inventory
