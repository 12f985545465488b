#pragma once

// Compressed streams: what a decoder must do, and the check of what it gives.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {

/// The largest window that a stream may ask for: that of `zstd --long=31`.
constexpr int largest_window_bits = 31;

/// Decodes the members of a stream, one after the other. Corrupt data is thrown as a `Flaw`.
class Decoder {
 public:
  struct Step {
    std::size_t written = 0;
    bool has_ended = false;
  };

  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  /// Before each member.
  virtual void start(Cursor& from) = 0;
  /// Decodes some of `bytes`, which lie at the cursor, and moves it past those that it used.
  virtual Step decode(Cursor& from, std::string_view bytes, std::span<char> into) = 0;
};

/// These throw an unknown `Flaw` in a build that lacks the library.
std::unique_ptr<Decoder> deflate_decoder();
std::unique_ptr<Decoder> zlib_decoder();
std::unique_ptr<Decoder> bzip2_decoder();
std::unique_ptr<Decoder> zstd_decoder();

/// The most that is decoded from so many bytes. More may be a bomb, and is unknown.
std::uint64_t most_decoded(std::uint64_t compressed);
[[noreturn]] void expands_too_far();
[[noreturn]] void corrupt_near(const Cursor& cursor);
[[noreturn]] void lacks_library(std::string_view library);

/// Whether this depth, on this store, reads a stream through.
bool decodes_streams(const Job& job);

struct Framing {
  /// Whether these bytes, which may be too few, can begin another member.
  bool (*goes_on)(std::string_view next);
  /// Passes the padding after a member. Most formats' own readers pass any zeros.
  void (*skip_padding)(Cursor& cursor) = [](Cursor& cursor) { cursor.skip_all("\0"sv); };
};
/// Whether `next` starts with the magic, or is the start of it.
inline bool could_begin(std::string_view next, std::string_view magic) {
  return magic.starts_with(next.substr(0, magic.size()));
}

/// Decodes all of the job's input, and checks the format inside, if it has one.
void check_stream(Job& job, Decoder& decoder, const Framing& framing);

}  // namespace evenkeep::prune::verify
