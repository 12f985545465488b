#pragma once

// Untrusted bytes, read with every bound checked and in a fixed amount of memory.

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

namespace evenkeep::prune::verify {

/// Ends the check of a file that is not whole. A read error is an `Error`, and never this.
struct Flaw {
  /// Whether it proves damage. If not, the verdict is unknown.
  bool is_proof = false;
  std::string cause;
};
[[noreturn]] void damaged(std::string cause);
[[noreturn]] void unknown(std::string cause);

/// Sizes come from the file. These stop at the largest number, which no file reaches.
inline std::uint64_t plus(std::uint64_t a, std::uint64_t b) {
  return b > UINT64_MAX - a ? UINT64_MAX : a + b;
}
inline std::uint64_t times(std::uint64_t a, std::uint64_t b) {
  return a != 0 && b > UINT64_MAX / a ? UINT64_MAX : a * b;
}
inline std::uint64_t rounded_up(std::uint64_t size, std::uint64_t unit) {
  return plus(size, (unit - size % unit) % unit);
}

/// `count` bytes from `at`, or as many of them as there are.
inline std::string_view part(std::string_view bytes, std::size_t at,
                             std::size_t count = std::string_view::npos) {
  return bytes.substr(std::min(at, bytes.size()), count);
}
inline bool contains(std::string_view bytes, std::string_view word) {
  return bytes.find(word) != bytes.npos;
}
inline bool is_zeros(std::string_view bytes) { return bytes.find_first_not_of('\0') == bytes.npos; }

/// Up to eight bytes as a number.
inline std::uint64_t little_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) value = value << 8 | std::uint8_t(bytes[i]);
  return value;
}
inline std::uint64_t big_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | std::uint8_t(byte);
  return value;
}

/// The digits at the start, or 0.
inline std::uint64_t decimal_at(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size() && bytes[i] >= '0' && bytes[i] <= '9'; ++i)
    value = plus(times(value, 10), bytes[i] - '0');
  return value;
}

/// A file, or what a compressed one holds. A view lasts until the next call.
class Input {
 public:
  /// The most that can be viewed at once: a zip's end records with the longest comment fit.
  static constexpr std::size_t widest = 66 << 10;

  Input() = default;
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  virtual ~Input() = default;

  /// All that is at hand from `offset` on: at least `count` bytes, unless the input ends first.
  std::string_view at_least(std::uint64_t offset, std::size_t count) {
    if (offset < start_ || plus(offset - start_, count) > window_.size()) fetch(offset, count);
    return part(window_, offset - start_);
  }
  std::string_view peek(std::uint64_t offset, std::size_t count) {
    return at_least(offset, count).substr(0, count);
  }
  std::string_view tail(std::size_t count) {
    return peek(size() - std::min<std::uint64_t>(size(), count), count);
  }
  /// A compressed stream is decoded to its end for this, and only its tail can be read afterwards.
  virtual std::uint64_t size() = 0;
  /// Whether it has that many bytes.
  virtual bool reaches(std::uint64_t end) = 0;
  /// It is damaged unless it has.
  void require(std::uint64_t end) {
    if (!reaches(end)) cut_short(end);
  }
  [[noreturn]] void cut_short(std::uint64_t end);

 protected:
  /// Moves the window so that it starts at or before `offset`, and covers what there is of the
  /// rest.
  virtual void fetch(std::uint64_t offset, std::size_t count) = 0;

  std::string_view window_;
  std::uint64_t start_ = 0;
};

/// Reads forward. To run past the end is damage.
struct Cursor {
  Input& input;
  std::uint64_t at = 0;

  std::string_view take(std::size_t count) {
    const std::string_view bytes = input.peek(at, count);
    if (bytes.size() < count) input.cut_short(plus(at, count));
    at += count;
    return bytes;
  }
  std::uint8_t byte() { return take(1).front(); }
  std::uint64_t little(std::size_t width) { return little_endian(take(width)); }
  std::uint64_t big(std::size_t width) { return big_endian(take(width)); }
  void skip(std::uint64_t count) { input.require(at = plus(at, count)); }
  /// Passes `count` bytes, and returns no more than `most` of them.
  std::string text(std::uint64_t count, std::size_t most) {
    std::string start(take(std::min<std::uint64_t>(count, most)));
    skip(count - start.size());
    return start;
  }

  /// The next bytes, without passing them. It is empty only at the end.
  [[nodiscard]] std::string_view ahead() const { return input.at_least(at, 1); }
  [[nodiscard]] bool is_at_end() const { return ahead().empty(); }
  [[nodiscard]] bool sees(std::string_view bytes) const {
    return input.peek(at, bytes.size()) == bytes;
  }
  /// Passes any of these bytes.
  void skip_all(std::string_view bytes);
};

}  // namespace evenkeep::prune::verify
