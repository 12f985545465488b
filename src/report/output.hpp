#pragma once

#include <fmt/core.h>

#include <cstdio>
#include <string>
#include <string_view>

namespace evenkeep::report {

/// Buffered text for a stream. Every failure to write throws.
class Output {
 public:
  explicit Output(std::FILE* stream) : stream_(stream) {}
  /// Collects the text, for `take`.
  Output() = default;

  Output& operator<<(std::string_view text) {
    buffer_.append(text);
    if (buffer_.size() >= (1U << 16)) flush();
    return *this;
  }
  template <class... Arguments>
  void print(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    *this << fmt::format(format, std::forward<Arguments>(arguments)...);
  }
  /// Must be called at the end.
  void flush();
  std::string take() { return std::move(buffer_); }

  /// Whether it is a terminal that wants colour.
  [[nodiscard]] bool has_colour() const;

 private:
  std::FILE* stream_ = nullptr;
  std::string buffer_;
};

/// Writes to standard output if `path` is `-`.
void write_file(const std::string& path, std::string_view contents);

}  // namespace evenkeep::report
