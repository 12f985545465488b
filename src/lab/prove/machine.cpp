#include "lab/prove/machine.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <thread>

namespace evenkeep::lab {
namespace {

/// The least of the machine's memory and the limits of the control groups around this process.
std::uint64_t usable_memory() {
  auto bytes = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
  const auto lower_to = [&](const std::filesystem::path& path) {
    std::uint64_t limit = 0;
    if (std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
  };
  lower_to("/sys/fs/cgroup/memory/memory.limit_in_bytes");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    std::filesystem::path group = "/sys/fs/cgroup";
    lower_to(group / "memory.max");
    for (const auto& part : std::filesystem::path(line.substr(4))) {
      group /= part;
      lower_to(group / "memory.max");
    }
  }
  rlimit address_space{};
  if (::getrlimit(RLIMIT_AS, &address_space) != 0) return bytes;
  return std::min<std::uint64_t>(bytes, address_space.rlim_cur);
}

std::size_t default_threads(const Communicator& communicator) {
  const std::size_t fair_share = std::thread::hardware_concurrency() / communicator.size_here();
  return std::clamp<std::size_t>(fair_share, 1, tbb::info::default_concurrency());
}

}  // namespace

Machine::Machine(const Resources& asked, const Communicator& communicator)
    : memory_limit_(asked.memory_bytes > 0 ? asked.memory_bytes
                                           : usable_memory() / 2 / communicator.size_here()),
      threads_(tbb::global_control::max_allowed_parallelism,
               asked.threads > 0 ? asked.threads : default_threads(communicator)) {}

double Machine::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Machine::report(const Prover& prover) const {
  fmt::print(stderr, "length {:>3}: {:>11} words left, {:>11} witnesses, {:>11} tested, {:.1f} s\n",
             prover.level().length(), prover.level().words(), prover.tally().witnesses,
             prover.tally().tested, seconds());
}

}  // namespace evenkeep::lab
