#include <fstream>
#include <iostream>
#include <vector>

#include "check/check.hpp"

namespace {

constexpr const char* usage =
    "Verifies a certificate or a schedule file in exact arithmetic.\n"
    "Usage: evenkeep-check [--max-words N] FILE\n\n"
    "FILE is - for standard input. Exits 0 only if it is valid, 1 if not, and 2 for a wrong call.\n"
    "--max-words bounds the words of one length, which take about 40 bytes each. Without it the\n"
    "bound is 500000000, and memory is also capped at about 16 MB and 64 kB for each witness.\n\n"
    "Example:\n  evenkeep schedule -k 11 --json | evenkeep-check -\n";

}  // namespace

int main(int argc, char** argv) try {
  std::ios::sync_with_stdio(false);
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::string first = arguments.empty() ? "" : arguments.front();
  if (arguments.size() == 1 && (first == "--help" || first == "-h" || first == "--version")) {
    std::cout << (first == "--version" ? "evenkeep-check " EVENKEEP_VERSION "\n" : usage);
    return 0;
  }
  if (arguments.size() != (first == "--max-words" ? 3 : 1)) {
    std::cerr << usage;
    return 2;
  }
  checker::Limits limits;
  if (arguments.size() == 3) {
    try {
      limits.words = checker::parse_count(arguments[1], 1, UINT32_MAX);
    } catch (const checker::Rejection& rejection) {
      std::cerr << "evenkeep-check: --max-words: " << rejection.what() << '\n';
      return 2;
    }
    limits.free_words = INT64_MAX;
  }
  std::ifstream file;
  if (arguments.back() != "-" && (file.open(arguments.back(), std::ios::binary), !file)) {
    std::perror("evenkeep-check: cannot open the file");
    return 2;
  }
  std::cout << checker::check(file.is_open() ? file : std::cin, limits) << std::flush;
  return std::cout ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "INVALID: " << error.what() << '\n';
  return 1;
}
