#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace evenkeep::lab {

/// The processes that share a proof. This class is a communicator of one. All members must make the
/// same calls in the same order.
class Communicator {
 public:
  using Packet = std::vector<std::uint64_t>;

  /// The ranks of the MPI job that started this process, or else a communicator of one.
  static std::unique_ptr<Communicator> join();

  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }
  /// How many members share this machine.
  [[nodiscard]] virtual std::size_t size_here() const { return 1; }
  [[nodiscard]] bool leads() const { return rank() == 0; }

  /// Sends one packet to each member, and returns one from each.
  virtual std::vector<Packet> exchange(std::vector<Packet> outgoing) { return outgoing; }
  /// Replaces each value by its sum, or its bitwise or, over all members.
  virtual void add(std::span<std::uint64_t> /*values*/) {}
  virtual void unite(std::span<std::uint64_t> /*values*/) {}
  /// Ends the other members after an error in this one, since they would wait for ever.
  virtual void abandon(int /*exit_code*/) {}

  std::uint64_t sum(std::uint64_t value) {
    add({&value, 1});
    return value;
  }
};

}  // namespace evenkeep::lab
