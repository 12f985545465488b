#pragma once

#include <string>
#include <vector>

namespace evenkeep::prune {

struct Finished {
  /// 128 plus the signal, if one ended it.
  int exit_code = 0;
  std::string output;
  std::string errors;
};

/// This process's variables, each as `NAME=VALUE`.
std::vector<std::string> environment();
/// One of them, or nothing if it is not set.
std::string variable(const char* name);

/// Runs a program from the PATH, with no shell. Throws `std::system_error` if it cannot start.
Finished run_process(std::vector<std::string> arguments, std::vector<std::string> variables,
                     const std::string& input);

}  // namespace evenkeep::prune
