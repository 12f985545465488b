#include "verify/crew.hpp"

#include <condition_variable>
#include <mutex>
#include <system_error>
#include <vector>

#include "verify/input.hpp"

namespace evenkeep::prune::verify {
namespace {

/// Often enough for a progress bar, and for Ctrl-C.
constexpr std::chrono::milliseconds between_reports{50};

}  // namespace

Crew::Crew(unsigned threads, std::uint64_t total, OnProgress on_progress)
    : spare_(static_cast<int>(threads) - 1), total_(total), on_progress_(std::move(on_progress)) {}

bool Crew::take_spare_thread() {
  if (spare_-- > 0) return true;
  ++spare_;
  return false;
}

void Crew::advance(std::uint64_t bytes) {
  if (has_failed_) std::rethrow_exception(failure_);
  done_ += bytes;
  if (!on_progress_ || std::this_thread::get_id() != caller_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_told_ < between_reports) return;
  last_told_ = now;
  on_progress_(std::min(done_.load(), total_), total_);
}

void Crew::for_each(std::size_t count, const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::condition_variable helper_ended;
  std::size_t ended = 0;
  std::size_t first_flawed = count;
  Flaw flaw;
  const auto attempt = [&](std::size_t index, const auto& action) {
    try {
      action(index);
    } catch (const Flaw& found) {
      const std::lock_guard guard(mutex);
      if (index < first_flawed) flaw = found;
      first_flawed = std::min(first_flawed, index);
      next = count;
    } catch (...) {
      next = count;
      if (is_failing_.test_and_set()) return;
      failure_ = std::current_exception();
      has_failed_ = true;
    }
  };
  const auto help = [&] {
    for (std::size_t index = next++; index < count; index = next++) attempt(index, work);
    ++spare_;
    const std::lock_guard guard(mutex);
    ++ended;
    helper_ended.notify_one();
  };

  std::vector<std::thread> helpers;
  for (std::size_t index = next++; index < count; index = next++) {
    try {
      while (next + helpers.size() < count && take_spare_thread()) helpers.emplace_back(help);
    } catch (const std::system_error&) {
      // The system allows no more threads, so the work is left to those that there are.
    }
    attempt(index, work);
  }
  // While this thread only waits, another may take its place.
  ++spare_;
  for (bool is_over = helpers.empty(); !is_over;) {
    attempt(count, [&](std::size_t) { advance(0); });
    std::unique_lock guard(mutex);
    is_over =
        helper_ended.wait_for(guard, between_reports, [&] { return ended == helpers.size(); });
  }
  --spare_;
  for (std::thread& helper : helpers) helper.join();
  // Another thread may be between the two flags.
  while (is_failing_.test() && !has_failed_) std::this_thread::yield();
  if (has_failed_) std::rethrow_exception(failure_);
  if (first_flawed < count) throw Flaw(flaw);
}

}  // namespace evenkeep::prune::verify
