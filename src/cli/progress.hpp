#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <evenkeep/verdict.hpp>

#include "text/escape.hpp"
#include "text/sizes.hpp"

namespace evenkeep::cli {

/// One line on a terminal, written over and over.
class Progress {
 public:
  explicit Progress(bool wanted) : is_wanted_(wanted && ::isatty(STDERR_FILENO) != 0) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  template <class... Arguments>
  void show(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    constexpr std::chrono::milliseconds pause{100};
    const auto now = std::chrono::steady_clock::now();
    if (!is_wanted_ || (is_shown_ && now - shown_at_ < pause)) return;
    fmt::print(stderr, "\r{}\033[K", fmt::format(format, std::forward<Arguments>(arguments)...));
    shown_at_ = now;
    is_shown_ = true;
  }
  void clear() {
    if (is_shown_) std::fputs("\r\033[K", stderr);
    is_shown_ = false;
  }
  [[nodiscard]] bool is_wanted() const { return is_wanted_; }

  /// Draws a bar while checkpoints are read. This must outlive it.
  [[nodiscard]] prune::OnProgress of_reading() {
    if (!is_wanted_) return {};
    return [this](std::uint64_t done, std::uint64_t total) {
      constexpr std::size_t width = 30;
      if (done >= total) return clear();
      const auto filled =
          static_cast<std::size_t>(width * static_cast<double>(done) / static_cast<double>(total));
      show("checking [{:<{}}] {} of {}", std::string(filled, '#'), width, text::bytes_text(done),
           text::bytes_text(total));
    };
  }

 private:
  bool is_wanted_;
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point shown_at_;
};

}  // namespace evenkeep::cli
