#include "report/output.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

#include "text/escape.hpp"

namespace evenkeep::report {

void Output::flush() {
  if (stream_ == nullptr) return;
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), stream_) != buffer_.size() ||
      std::fflush(stream_) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
  buffer_.clear();
}

bool Output::has_colour() const {
  const auto variable = [](const char* name) -> std::string_view {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
  };
  return stream_ != nullptr && ::isatty(::fileno(stream_)) != 0 && variable("NO_COLOR").empty() &&
         variable("TERM") != "dumb";
}

void write_file(const std::string& path, std::string_view contents) {
  if (path == "-") return (Output(stdout) << contents).flush();
  std::ofstream file(path, std::ios::binary);
  if (file << contents << std::flush) return;
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(),
                          fmt::format("cannot write {}", text::quoted(path)));
}

}  // namespace evenkeep::report
