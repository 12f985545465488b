#pragma once

// The commands of evenkeep-lab. Each returns its exit code, and throws `std::invalid_argument` for
// a wrong call.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace evenkeep::lab {

/// What a command may use of the machine. Zero picks a default.
struct Resources {
  int threads = 0;
  std::uint64_t memory_bytes = 0;
};

struct SolveOptions {
  int k = 0;
  std::vector<std::uint32_t> pattern;
  bool algebraic = false;
  bool json = false;
};
int run_solve(const SolveOptions& options);

struct ProveOptions {
  int k = 0;
  std::string bound;
  std::string output;
  std::string state;
  int format = 0;  ///< Zero for that of the state folder, or else the default.
  bool property_4 = false;
  bool quiet = false;
  Resources resources;
};
int run_prove(const ProveOptions& options);

struct SearchOptions {
  int k = 0;
  std::optional<double> seconds;
  std::optional<int> rounds;
  std::uint64_t seed = 1;
  bool property_4 = false;
  bool json = false;
  bool quiet = false;
  Resources resources;
};
int run_search(const SearchOptions& options);

struct CollideOptions {
  int bits = 0;
  std::size_t k = 32;
  std::uint64_t seed = 1;
  std::string method = "even";
  bool json = false;
  bool quiet = false;
};
int run_collide(const CollideOptions& options);

int run_reproduce();

}  // namespace evenkeep::lab
