// Pickles of protocol 2 and later: the opcodes lead to a full stop. More pickles may follow.

#include "verify/pickle_reader.hpp"

namespace evenkeep::prune::verify {
namespace {

/// Two bytes of magic would match one file of raw numbers in 16,000. So one of the ways in which
/// picklers go on must follow.
bool begins_pickle(std::string_view head) {
  if (head.size() < 4 || head[0] != '\x80' || head[1] < 2 || head[1] > 5) return false;
  const std::string_view rest = head.substr(2);
  if (rest[0] == '\x95') {  // A frame, whose length is neither tiny nor a terabyte.
    return head[1] >= 4 && rest.size() >= 9 && little_endian(rest.substr(1, 8)) >= 2 &&
           is_zeros(rest.substr(6, 3));
  }
  if (rest[0] == '}' || rest[0] == ']') {  // An empty container, which is put in the memo.
    return head[1] >= 4 ? rest[1] == '\x94'
                        : rest[1] == 'q' && little_endian(part(rest, 2, 1)) <= 1;
  }
  // A class or a tuple, and soon the first use of the memo.
  const std::string_view soon = rest.substr(0, 256);
  if (rest[0] == 'c') return contains(soon, "\nq\0"sv) || contains(soon, "\nq\1");
  return head[1] <= 3 && contains("(KMJGX", rest.substr(0, 1)) &&
         contains(soon.substr(0, 32), "q\0"sv) && contains(soon, "q\1");
}

/// Whether it ends as picklers end: by filling or building something, or with a note in the memo.
bool has_pickle_end(Input& input) {
  const std::string_view tail = input.tail(6);
  return tail.size() == 6 && tail[5] == '.' &&
         (contains("abesuR\x90\x94", tail.substr(4, 1)) || tail[3] == 'q' || tail[0] == 'r');
}

enum class PickleEnd : std::uint8_t { stopped, skipped, has_raw_arrays };

PickleEnd walk_pickle(Job& job, Cursor& cursor, std::size_t& steps) {
  while (true) {
    // An array takes some twenty opcodes, and one jump.
    if (++steps == 20 * job.short_walk() && job.may_skip() && has_pickle_end(job.input))
      return PickleEnd::skipped;
    const Opcode opcode = read_opcode(cursor);
    if (opcode.kind == Opcode::Kind::stop) return PickleEnd::stopped;
    if (opcode.kind == Opcode::Kind::invalid)
      damaged("byte " + std::to_string(cursor.at - 1) + " is no opcode");
    if (opcode.text == "NumpyArrayWrapper" || opcode.text.ends_with("\nNumpyArrayWrapper\n"))
      return PickleEnd::has_raw_arrays;
  }
}

void check_pickle(Job& job) { check_pickles(job, {job.input}); }

}  // namespace

void check_pickles(Job& job, Cursor cursor) {
  std::size_t steps = 0;
  do {
    PickleEnd end{};
    try {
      end = walk_pickle(job, cursor, steps);
    } catch (const Flaw& flaw) {
      // Other writers than joblib may put raw data between the opcodes.
      if (flaw.is_proof && job.input.tail(1) == ".") unknown("its opcodes do not lead to its end");
      throw;
    }
    if (end == PickleEnd::has_raw_arrays && job.input.tail(1) != ".")
      damaged("it is cut short or overwritten: its last opcode is missing");
    if (end != PickleEnd::stopped || cursor.is_at_end()) return;
  } while (begins_pickle(job.input.peek(cursor.at, 258)));
  unknown("other data follows the pickle, from byte " + std::to_string(cursor.at));
}

const Format formats::pickle{"pickle", begins_pickle, check_pickle};

}  // namespace evenkeep::prune::verify
