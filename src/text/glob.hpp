#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace evenkeep::text {

/// Any number of shell globs, in which `*` fits a slash too and `{a,b}` fits either word.
class Globs {
 public:
  Globs() = default;
  explicit Globs(std::string_view glob) { add(glob); }

  void add(std::string_view glob);
  [[nodiscard]] bool empty() const { return choices_.empty(); }
  /// Whether any of them fits all of `name`.
  [[nodiscard]] bool fit(std::string_view name) const;

 private:
  /// A glob without braces. Its plain ends turn most names away before `fnmatch` is asked.
  struct Choice {
    std::string glob;
    std::string start;
    std::string end;
    bool is_plain = false;
    std::string inside;  ///< Text that every name which fits has somewhere.
  };

  void add_choice(std::string glob);
  void expand(const std::string& glob, std::size_t& room);

  std::vector<Choice> choices_;
};

/// Text that a glob matches literally.
std::string glob_literal(std::string_view text);

}  // namespace evenkeep::text
