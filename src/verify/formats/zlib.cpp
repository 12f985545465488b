// zlib, as joblib writes it. Its two bytes of magic are too few, so a pickle must be inside.

#include <array>

#include "verify/stream.hpp"

namespace evenkeep::prune::verify {
namespace {

bool has_zlib_header(std::string_view next) {
  return next.size() >= 2 && next[0] == '\x78' && (next[1] & 0x20) == 0 &&
         big_endian(next.substr(0, 2)) % 31 == 0;
}

bool begins_zlib(std::string_view head) try {
  if (!has_zlib_header(head)) return false;
  const File nothing;
  FileInput input(nothing);
  Cursor unused{input};
  std::array<char, 16> start{};
  const std::unique_ptr<Decoder> decoder = zlib_decoder();
  decoder->start(unused);
  return formats::pickle.begins({start.data(), decoder->decode(unused, head, start).written});
} catch (const Flaw&) {
  return false;
}

void check_zlib(Job& job) { check_stream(job, *zlib_decoder(), {has_zlib_header}); }

}  // namespace

const Format formats::zlib{"zlib", begins_zlib, check_zlib};

}  // namespace evenkeep::prune::verify
