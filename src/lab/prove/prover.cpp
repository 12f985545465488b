// One level takes three passes. Test: try each word extended by each letter that its suffix
// allows. Trim: drop the words that no endless walk passes through. Fill: build the next level from
// the extensions that are left. Members hold only their own words, and three bits for every word.

#include "lab/prove/prover.hpp"

#include <fmt/core.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <numeric>

namespace evenkeep::lab {
namespace {

using Packet = Communicator::Packet;
using Bitmap = std::vector<std::uint64_t>;

constexpr std::uint64_t blocks_in(std::uint64_t words) {
  return (words + Deal::block - 1) / Deal::block;
}

bool test(const Bitmap& bits, std::uint64_t i) { return (bits[i / 64] >> (i % 64) & 1U) != 0; }

/// Collects bits for one cell of a shared bitmap at a time, since atomic writes are slow.
class BitWriter {
 public:
  explicit BitWriter(Bitmap& bits) : bits_(&bits) {}

  void set(std::uint64_t i) {
    if (i / 64 != cell_) flush();
    cell_ = i / 64;
    pending_ |= std::uint64_t{1} << (i % 64);
  }
  void flush() {
    if (pending_ == 0) return;
    const std::atomic_ref cell((*bits_)[cell_]);
    if ((pending_ & ~cell.load(std::memory_order_relaxed)) != 0) {
      cell.fetch_or(pending_, std::memory_order_relaxed);
    }
    pending_ = 0;
  }

 private:
  Bitmap* bits_;
  std::uint64_t cell_ = 0;
  std::uint64_t pending_ = 0;
};

}  // namespace

void Prover::for_each_batch(Range range,
                            const std::function<void(std::size_t, std::size_t)>& work) const {
  // Enough blocks to keep the threads busy, and few enough that the leader can hold the witnesses
  // of a batch from every member.
  const std::size_t members = communicator_->size();
  const std::size_t threads = communicator_->sum(tbb::global_control::active_value(
                                  tbb::global_control::max_allowed_parallelism)) /
                              members;
  const std::size_t batch = Deal::block * threads * (members == 1 ? 24 : 4);
  const std::uint64_t turn = Deal::block * members;
  const std::size_t end = (range.last + turn - 1) / turn * Deal::block;
  for (std::size_t first = range.first / turn * Deal::block; first < end; first += batch) {
    work(std::min(first, level_.held()), std::min({first + batch, end, level_.held()}));
  }
}

bool Prover::worth_testing() const {
  constexpr std::uint64_t few_words = 500;  // They take a few milliseconds.
  constexpr int longest_pause = 8;
  if (level_.length() <= level_.k() || level_.words() <= few_words) return true;
  std::uint64_t edges = 0;
  for (const Link link : extensions_) edges += std::popcount(link.letters());
  const std::uint64_t growth = communicator_->sum(edges) - level_.words();
  // Pause for as many levels as the graph needs to about double.
  int pause = 1;
  while (pause < longest_pause && 2 * growth * pause < level_.words()) pause *= 2;
  return (level_.length() + 1) % pause == 0;
}

void Prover::test_and_trim(const Rules& rules, const WitnessSink& sink) {
  extensions_ = std::vector<Link>(level_.held());
  for (std::size_t i = 0; i < level_.held(); ++i) {
    extensions_[i] = Link(0, level_.successors(i).letters());
  }
  if (rules.format > 1 && !worth_testing()) return;
  Tests tests([&] { return FeasibilityTest::create(rules, level_.length() + 1); });
  Bitmap alive(level_.words() / 64 + 1, ~std::uint64_t{0});
  // Trimming between rounds spares a tenth of the tests. More of it costs more than it spares.
  const std::uint64_t rounds = rules.format == 1 ? 1 : 16;
  const int passes = rules.format == 1 ? 0 : 2;
  for (std::uint64_t round = 0; round < rounds; ++round) {
    const Range range{level_.words() * round / rounds, level_.words() * (round + 1) / rounds};
    if (range.first == range.last) continue;
    test_extensions(range, tests, sink);
    for (int pass = 0; pass < passes; ++pass) trim(alive);
  }
  while (trim(alive)) {
  }
}

void Prover::test_extensions(Range range, Tests& tests, const WitnessSink& sink) {
  const int length = level_.length() + 1;
  std::atomic<std::uint64_t> tested = 0;
  std::atomic<std::uint64_t> witnesses = 0;
  const auto test_block = [&](std::size_t first, std::size_t last, std::string& shared_buffer) {
    FeasibilityTest& feasibility = *tests.local();
    std::string buffer = std::move(shared_buffer);  // Its neighbours are other threads'.
    buffer.clear();
    Word word(length);
    Tally tally;
    const std::uint64_t offset = level_.deal().global(first) - first;
    for (std::size_t i = first; i < last; ++i) {
      const std::uint64_t number = offset + i;
      std::uint32_t letters = extensions_[i].letters();
      if (letters == 0 || number < range.first || number >= range.last) continue;
      level_.spell(i, word);
      for_each_bit(letters, [&](int bit) {
        word.back() = static_cast<std::uint8_t>(bit + 1);
        ++tally.tested;
        const Refutation* refutation = feasibility.refute(word);
        if (refutation == nullptr) return;
        ++tally.witnesses;
        letters &= ~(1U << bit);
        if (sink.encode) sink.encode(word, *refutation, buffer);
      });
      extensions_[i] = Link(0, letters);
    }
    tested += tally.tested;
    witnesses += tally.witnesses;
    shared_buffer = std::move(buffer);
  };

  std::vector<std::string> buffers;
  for_each_batch(range, [&](std::size_t first, std::size_t last) {
    buffers.resize(blocks_in(last - first));
    tbb::parallel_for(std::size_t{0}, buffers.size(), [&](std::size_t block) {
      const std::size_t start = first + block * Deal::block;
      test_block(start, std::min(start + Deal::block, last), buffers[block]);
    });
    if (sink.encode) write_in_order(buffers, sink);
  });
  tally_.tested += communicator_->sum(tested);
  tally_.witnesses += communicator_->sum(witnesses);
}

void Prover::write_in_order(std::span<const std::string> buffers, const WitnessSink& sink) {
  if (communicator_->size() == 1) {
    for (const std::string& buffer : buffers) sink.write(buffer);
    return;
  }
  // The leader holds the first block of every turn, so nobody has more buffers than it has.
  const std::size_t turns = communicator_->sum(communicator_->leads() ? buffers.size() : 0);
  for (std::size_t turn = 0; turn < turns; ++turn) {
    const std::string_view buffer = turn < buffers.size() ? buffers[turn] : std::string_view("");
    std::vector<Packet> outgoing(communicator_->size());
    outgoing.front().assign(2 + buffer.size() / 8, buffer.size());
    std::memcpy(&outgoing.front()[1], buffer.data(), buffer.size());
    for (const Packet& packet : communicator_->exchange(std::move(outgoing))) {
      if (!packet.empty()) sink.write({reinterpret_cast<const char*>(&packet[1]), packet.front()});
    }
  }
}

bool Prover::trim(Bitmap& alive) {
  Bitmap has_exit(alive.size());
  Bitmap has_entry(alive.size());
  tbb::parallel_for(std::size_t{0}, blocks_in(level_.held()), [&](std::size_t block) {
    BitWriter exits(has_exit);
    BitWriter entries(has_entry);
    const std::size_t first = block * Deal::block;
    const std::uint64_t offset = level_.deal().global(first) - first;
    for (std::size_t i = first; i < std::min(first + Deal::block, level_.held()); ++i) {
      if (extensions_[i].letters() == 0) continue;
      std::uint32_t letters = test(alive, offset + i) ? extensions_[i].letters() : 0;
      for_each_bit(letters, [&](int bit) {
        const std::uint64_t successor = level_.successors(i).follow(bit);
        if (test(alive, successor)) {
          entries.set(successor);
        } else {
          letters &= ~(1U << bit);
        }
      });
      extensions_[i] = Link(0, letters);
      if (letters != 0) exits.set(offset + i);
    }
    exits.flush();
    entries.flush();
  });
  communicator_->unite(has_exit);
  communicator_->unite(has_entry);
  for (std::size_t cell = 0; cell < alive.size(); ++cell) has_exit[cell] &= has_entry[cell];
  const bool changed = has_exit != alive;
  alive = std::move(has_exit);
  return changed;
}

std::uint64_t Prover::number_extensions() {
  const auto block_of = [&](std::size_t i) { return level_.deal().global(i) / Deal::block; };
  std::vector<std::uint64_t> starts(blocks_in(level_.words()) + 1);
  for (std::size_t i = 0; i < extensions_.size(); ++i) {
    starts[block_of(i) + 1] += std::popcount(extensions_[i].letters());
  }
  communicator_->add(starts);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::uint64_t number = 0;
  for (std::size_t i = 0; i < extensions_.size(); ++i) {
    if (i % Deal::block == 0) number = starts[block_of(i)];
    extensions_[i] = Link(number, extensions_[i].letters());
    number += std::popcount(extensions_[i].letters());
  }
  return starts.back();
}

void Prover::require_memory_for(std::uint64_t words) const {
  const Deal leader{0, communicator_->size()};
  const std::size_t stride = Level(level_.k(), level_.length() + 1, 0, leader).stride();
  const std::uint64_t held = leader.share(level_.words()) * (level_.stride() + 1) * 8;
  const std::uint64_t needed = held + leader.share(words) * (stride + 1) * 8 + words * 3 / 8;
  if (communicator_->sum(needed > memory_limit_ ? 1 : 0) == 0) return;
  throw MemoryLimitReached(
      fmt::format("the {} words of length {} need {} MiB, over the memory limit of {} MiB", words,
                  level_.length() + 1, (needed >> 20) + 1, memory_limit_ >> 20));
}

void Prover::fill(Level& next, std::size_t first, std::size_t last) {
  // A longer word leads to the extensions of its own suffix, which another member may hold.
  const Deal& deal = level_.deal();
  const auto for_each_extension = [&](auto visit) {
    for (std::size_t i = first; i < last; ++i) {
      for_each_bit(extensions_[i].letters(),
                   [&](int bit) { visit(i, bit, level_.successors(i).follow(bit)); });
    }
  };
  std::vector<Packet> questions(deal.members);
  for_each_extension([&](std::size_t, int, std::uint64_t suffix) {
    questions[deal.owner(suffix)].push_back(suffix);
  });
  std::vector<Packet> answers = communicator_->exchange(std::move(questions));
  for (Packet& packet : answers) {
    for (std::uint64_t& cell : packet) cell = extensions_[deal.local(cell)].bits();
  }
  answers = communicator_->exchange(std::move(answers));

  std::vector<std::size_t> read(deal.members);
  std::vector<Packet> records(deal.members);
  for_each_extension([&](std::size_t i, int bit, std::uint64_t suffix) {
    const std::uint64_t number = extensions_[i].follow(bit);
    const std::size_t asked = deal.owner(suffix);
    Packet& packet = records[deal.owner(number)];
    packet.push_back(number);
    packet.push_back(answers[asked][read[asked]++]);
    for (const std::uint64_t cell : level_.record(i).subspan(1)) packet.push_back(cell);
    if (next.stride() > level_.stride()) packet.push_back(0);
    next.set_last_letter(packet, bit);
  });
  for (const Packet& packet : communicator_->exchange(std::move(records))) {
    for (std::size_t at = 0; at < packet.size(); at += next.stride() + 1) {
      std::copy_n(&packet[at + 1], next.stride(), next.record(deal.local(packet[at])).begin());
    }
  }
}

void Prover::advance(const Rules& rules, const WitnessSink& sink) {
  test_and_trim(rules, sink);
  const std::uint64_t words = number_extensions();
  require_memory_for(words);
  Level next(level_.k(), level_.length() + 1, words, level_.deal());
  for_each_batch({0, level_.words()},
                 [&](std::size_t first, std::size_t last) { fill(next, first, last); });
  level_ = std::move(next);
  extensions_ = std::vector<Link>();
  tally_.widest = std::max(tally_.widest, words);
}

Level Prover::gathered() const {
  std::vector<Packet> outgoing(communicator_->size());
  outgoing.front().assign(level_.cells().begin(), level_.cells().end());
  const std::vector<Packet> shares = communicator_->exchange(std::move(outgoing));
  Level whole(level_.k(), level_.length(), communicator_->leads() ? level_.words() : 0, Deal{});
  for (std::size_t i = 0; i < whole.held(); ++i) {
    const Deal& deal = level_.deal();
    std::copy_n(&shares[deal.owner(i)][deal.local(i) * whole.stride()], whole.stride(),
                whole.record(i).begin());
  }
  return whole;
}

}  // namespace evenkeep::lab
