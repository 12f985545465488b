#pragma once

// Whether a checkpoint loads, as far as its own bytes show. docs/verify.md lists the formats.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace evenkeep::prune {

/// How much of a checkpoint is read.
enum class Verify : std::uint8_t {
  standard,  ///< As `ends`, and on local storage compressed streams are read whole.
  off,       ///< Nothing. Only a declared marker, member or tracker can show damage.
  ends,      ///< Headers, footers and indexes, which show a cut.
  full,      ///< Every checksum that the format has.
};

/// It depends on one checkpoint alone, so no deletion can change it.
struct Verdict {
  enum class State : std::uint8_t {
    unchecked,  ///< It was not opened.
    unknown,    ///< Its format is not recognised, or shows too little. This is not damage.
    whole,
    damaged,  ///< There is proof.
  };

  State state = State::unchecked;
  /// The format that was recognised, such as `zip` or `tar in gzip`, or empty.
  std::string format{};
  /// Unless it is whole: the path of the file that decided, and what is the matter with it.
  std::string file{};
  std::string cause{};
};

/// The enumerator's name.
[[nodiscard]] constexpr std::string_view to_string(Verdict::State state) noexcept {
  switch (state) {
    case Verdict::State::unknown:
      return "unknown";
    case Verdict::State::whole:
      return "whole";
    case Verdict::State::damaged:
      return "damaged";
    case Verdict::State::unchecked:
      break;
  }
  return "unchecked";
}

/// Told now and then, on the caller's thread, how many of the bytes to be checked have been read.
/// It may throw, to give up.
using OnProgress = std::function<void(std::uint64_t done, std::uint64_t total)>;

}  // namespace evenkeep::prune
