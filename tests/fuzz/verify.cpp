// Any bytes as a checkpoint: at each depth, on both kinds of storage, and inside a stream.

#include "verify/verify.hpp"

#include "../prune/memory_store.hpp"
#include "fuzz.hpp"
#include "text/escape.hpp"

namespace {

using namespace evenkeep::prune;

Verdict verdict_on(const std::string& bytes, Verify depth, bool is_local) {
  evenkeep::testing::MemoryStore store;
  store.can.cheap_reads = is_local;
  // The names are those of TensorFlow, whose index starts with a zero and must find its data.
  store.put("x.index", bytes);
  if (!bytes.empty() && bytes[0] == 0) store.put("x.data-00000-of-00001", 4096);
  const std::vector<verify::Files> checkpoints{*store.list("")};
  Verdict verdict = verify::check(store, checkpoints, depth).at(0);
  insist(verdict.state != Verdict::State::unchecked);
  insist((verdict.state == Verdict::State::whole) == verdict.cause.empty());
  insist(evenkeep::text::is_utf8(verdict.cause));
  return verdict;
}

/// A frame with one block that is not compressed, and no checksum.
std::string in_zstd(std::string_view bytes) {
  std::string frame("\x28\xb5\x2f\xfd\0\x38", 6);
  const std::size_t header = bytes.size() << 3 | 1;
  for (const int shift : {0, 8, 16}) frame += static_cast<char>(header >> shift);
  return frame.append(bytes);
}

}  // namespace

void fuzz(std::string_view input) {
  constexpr std::size_t largest_block = 128 << 10;
  const std::string bytes(input.substr(0, largest_block));
  const Verdict full = verdict_on(bytes, Verify::full, true);
  const Verdict ends = verdict_on(bytes, Verify::ends, false);
  const Verdict packed = verdict_on(in_zstd(bytes), Verify::standard, true);
  // To read less is never to find more.
  if (ends.state == Verdict::State::damaged) insist(full.state != Verdict::State::whole);

  if (packed.state == Verdict::State::damaged) insist(full.state != Verdict::State::whole);
}
