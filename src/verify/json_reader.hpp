#pragma once

// Finds where a JSON value ends, and shows the scalars on the way. Unlike a parser, it tells a cut
// from text that is no JSON, takes Python's NaN, and holds neither long strings nor deep nesting.

#include <array>

#include "verify/input.hpp"

namespace evenkeep::prune::verify {

class JsonReader {
 public:
  enum class End : std::uint8_t { closed, cut, foreign };

  /// The cursor is before an object or an array.
  explicit JsonReader(Cursor& cursor) : cursor_(&cursor) {}

  /// Moves to the next string, number or word that is no key. At the end, it returns false.
  bool next();
  [[nodiscard]] End end() const { return end_; }

  /// With its escapes as they are written, and no more than its first `longest` bytes.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// How many objects and arrays are around it.
  [[nodiscard]] std::uint64_t depth() const { return depth_; }
  /// The key that leads to it in the outermost object, at level 0, or in the next, at level 1.
  [[nodiscard]] const std::string& key(std::size_t level) const { return keys_.at(level); }

 private:
  static constexpr std::size_t longest = 512;

  /// The next byte that is no space, or -1.
  int look();
  bool read_string();
  bool read_word();
  bool stop(End end);

  Cursor* cursor_;
  std::string text_;
  std::array<std::string, 2> keys_;
  std::uint64_t depth_ = 0;
  bool is_after_value_ = false;
  End end_ = End::cut;
};

}  // namespace evenkeep::prune::verify
