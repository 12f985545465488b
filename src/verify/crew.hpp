#pragma once

// The threads of one check. They are shared between files, and within a file between its members.

#include <atomic>
#include <evenkeep/verdict.hpp>
#include <thread>

namespace evenkeep::prune::verify {

class Crew {
 public:
  /// The thread that makes it is one of `threads`, and the only one that calls `on_progress`.
  Crew(unsigned threads, std::uint64_t total, OnProgress on_progress);

  /// Calls `work(0)` to `work(count - 1)`, on this thread and on any that are spare. After one has
  /// thrown, no more are begun, and it throws what the earliest threw. `work` may call it again.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& work);
  /// Counts bytes as checked. It throws if the check has been given up.
  void advance(std::uint64_t bytes);
  /// More to check has come to light. Only the thread that made it calls these.
  void expect(std::uint64_t bytes) { total_ += bytes; }
  [[nodiscard]] std::uint64_t total() const { return total_; }

 private:
  bool take_spare_thread();

  std::atomic<int> spare_;
  std::atomic<std::uint64_t> done_ = 0;
  std::uint64_t total_;
  OnProgress on_progress_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point last_told_ = std::chrono::steady_clock::now();
  /// The first exception that is no `Flaw`. It is written once, before the flag is set.
  std::exception_ptr failure_;
  std::atomic_flag is_failing_;
  std::atomic<bool> has_failed_ = false;
};

}  // namespace evenkeep::prune::verify
