#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace evenkeep::text {

/// Any number of shell globs, in which `*` fits a slash too and `{a,b}` fits either word. Four
/// typed stars fit all of one thing: `{n}` digits, `{metric}` a decimal or `nan`, `{hash}` a
/// hexadecimal id, and `{weekday}` a day's English name. A name costs its length times the glob's.
class Globs {
 public:
  Globs() = default;
  explicit Globs(std::string_view glob) { add(glob); }
  explicit Globs(const std::vector<std::string>& globs) {
    for (const std::string& each : globs) add(each);
  }

  void add(std::string_view glob);
  [[nodiscard]] bool empty() const { return choices_.empty(); }
  /// Whether any of them fits all of `name`.
  [[nodiscard]] bool fit(std::string_view name) const;

 private:
  struct Token {
    enum class Kind : std::uint8_t { text, star, set, rest, digits, metric, hash, weekday };

    Kind kind = Kind::text;
    std::string text{};

    /// How much of the start of `name` it fits, or 0. It is no star.
    [[nodiscard]] std::size_t length_in(std::string_view name) const;
  };
  /// A glob without braces.
  using Choice = std::vector<Token>;

  static bool fits(const Choice& choice, std::string_view name);
  void add_choice(std::string_view glob);
  void expand(const std::string& glob, std::size_t& room);

  std::vector<Choice> choices_;
};

/// Text that a glob matches literally.
std::string glob_literal(std::string_view text);
/// The plain text that every name which fits the glob starts with.
std::string literal_start(std::string_view glob);

}  // namespace evenkeep::text
