#pragma once

#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

namespace evenkeep::prune {

/// The limits on one listing. Ten million restic snapshots take about 10 GiB.
inline constexpr std::uint64_t max_listing_bytes = std::uint64_t{64} << 30;
inline constexpr std::size_t max_entries = 50'000'000;
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;
inline constexpr std::size_t max_nesting = 64;

/// Streams a file as UTF-8, whether it was saved as that, as UTF-16 or as UTF-32, with a byte order
/// mark or without. Other bytes pass through unchanged, since file names need not be text.
/// Every failure is an `Error` that refuses.
class Source {
 public:
  /// Reads bytes that outlive it.
  Source(std::string_view bytes, std::string name);
  /// Reads an open file, and leaves it open.
  Source(std::FILE* file, std::string name);

  /// How to call it in a message.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Some of what is unread, without consuming it. Empty only at the end.
  std::string_view peek();
  void consume(std::size_t count) { unread_ += count; }
  /// Replaces `line` by the text up to the next `separator` or the end. False if nothing is left.
  bool read_line(std::string& line, char separator);

 private:
  void start();
  void read_chunk();
  void decode();
  [[nodiscard]] std::u32string take_units();

  std::FILE* file_ = nullptr;
  std::string_view bytes_;
  bool at_end_ = false;
  std::string name_;
  std::size_t unit_ = 1;
  bool big_endian_ = false;
  std::uint64_t total_ = 0;
  std::string raw_;
  std::string text_;
  std::size_t unread_ = 0;
};

/// A small file's contents as UTF-8. Bytes that only seem to be UTF-16 stay as they are.
std::string as_text(std::string_view bytes);

}  // namespace evenkeep::prune
