#pragma once

// Steps through a pickle's opcodes by their lengths. Nothing is built, imported or run.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {

struct Opcode {
  enum class Kind : std::uint8_t { invalid, other, stop, frame, text, global, number, put, get };

  Kind kind = Kind::other;
  /// Of a number, a place in the memo, or a frame's length.
  std::uint64_t number = 0;
  /// The start of a string, or a global as `module\nname\n`.
  std::string text{};
};

Opcode read_opcode(Cursor& cursor);

/// Checks the pickles from the cursor to the end of the input.
void check_pickles(Job& job, Cursor cursor);

}  // namespace evenkeep::prune::verify
