// The three streams are temporary files, so no pipe can fill up or break.

#include "store/process.hpp"

#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "store/posix.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): only glibc declares it.

namespace evenkeep::prune {
namespace {

void require_call(bool succeeded, const std::string& what) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), what);
}

class ScratchFile {
 public:
  ScratchFile() : file_(std::tmpfile(), std::fclose) {
    require_call(file_ != nullptr, "cannot make a temporary file");
  }

  [[nodiscard]] int descriptor() const { return ::fileno(file_.get()); }
  void fill(const std::string& text) const {
    require_call(posix::write_all(descriptor(), text) && rewind(), "cannot write a temporary file");
  }
  [[nodiscard]] std::string contents() const {
    std::string text;
    require_call(rewind() && posix::read_all(descriptor(), text), "cannot read a temporary file");
    return text;
  }

 private:
  [[nodiscard]] bool rewind() const { return ::lseek(descriptor(), 0, SEEK_SET) == 0; }

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  return pointers;
}

}  // namespace

std::vector<std::string> environment() {
  std::vector<std::string> variables;
  for (char** each = environ; *each != nullptr; ++each) variables.emplace_back(*each);
  return variables;
}

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

Finished run_process(std::vector<std::string> arguments, std::vector<std::string> variables,
                     const std::string& input) {
  const std::array<ScratchFile, 3> streams;
  streams[STDIN_FILENO].fill(input);
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    ::posix_spawn_file_actions_adddup2(&actions, streams[stream].descriptor(), stream);
  }
  pid_t child = 0;
  const int cause = ::posix_spawnp(&child, arguments.front().c_str(), &actions, nullptr,
                                   pointers_to(arguments).data(), pointers_to(variables).data());
  ::posix_spawn_file_actions_destroy(&actions);
  if (cause != 0) {
    throw std::system_error(cause, std::generic_category(), "cannot start " + arguments.front());
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0)
    require_call(errno == EINTR, "cannot wait for a program");
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          streams[STDOUT_FILENO].contents(), streams[STDERR_FILENO].contents()};
}

}  // namespace evenkeep::prune
