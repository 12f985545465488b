// bzip2: streams that end in 48 bits of magic and a CRC, at any bit of a byte.

#include "verify/stream.hpp"

#ifdef EVENKEEP_HAS_BZIP2
#include <bzlib.h>
#endif

namespace evenkeep::prune::verify {
namespace {

constexpr std::uint64_t bzip2_block_magic = 0x314159265359;
constexpr std::uint64_t bzip2_end_magic = 0x177245385090;

#ifdef EVENKEEP_HAS_BZIP2
class Bzip2Decoder final : public Decoder {
 public:
  ~Bzip2Decoder() override { ::BZ2_bzDecompressEnd(&state_); }

  void start(Cursor& /*from*/) override {
    ::BZ2_bzDecompressEnd(&state_);
    if (::BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  Step decode(Cursor& from, std::string_view bytes, std::span<char> into) override {
    state_.next_in = const_cast<char*>(bytes.data());
    state_.avail_in = static_cast<unsigned>(bytes.size());
    state_.next_out = into.data();
    state_.avail_out = static_cast<unsigned>(into.size());
    const int result = ::BZ2_bzDecompress(&state_);
    from.at += bytes.size() - state_.avail_in;
    if (result == BZ_MEM_ERROR) throw std::bad_alloc();
    if (result < 0) corrupt_near(from);
    return {into.size() - state_.avail_out, result == BZ_STREAM_END};
  }

 private:
  bz_stream state_{};
};
#endif

bool begins_bzip2(std::string_view head) {
  const std::uint64_t magic = big_endian(part(head, 4, 6));
  return head.starts_with("BZh") && (magic == bzip2_block_magic || magic == bzip2_end_magic);
}

void check_bzip2_end(Input& input) {
  const std::string_view tail = input.tail(Input::widest);
  // The magic and the CRC take ten bytes, or parts of eleven.
  for (std::size_t end = tail.size(); end >= 11; --end) {
    const std::uint64_t bits = big_endian(tail.substr(end - 11, 7));
    for (int padding = 0; padding < 8; ++padding) {
      if ((bits >> padding & 0xffff'ffff'ffff) != bzip2_end_magic) continue;
      if (!is_zeros(tail.substr(end))) unknown("other data follows its last end marker");
      return;
    }
  }
  if (is_zeros(part(tail, 11)) && tail.size() == Input::widest)
    unknown("it ends in zeros, which may be padding; use --verify full");
  damaged("it is cut short: its end marker is missing");
}

void check_bzip2(Job& job) {
#ifdef EVENKEEP_HAS_BZIP2
  if (decodes_streams(job)) {
    return check_stream(job, *bzip2_decoder(),
                        {[](std::string_view next) { return could_begin(next, "BZh"); }});
  }
#endif
  check_bzip2_end(job.input);
  if (job.wants_checksums()) lacks_library("libbz2");
}

}  // namespace

std::unique_ptr<Decoder> bzip2_decoder() {
#ifdef EVENKEEP_HAS_BZIP2
  return std::make_unique<Bzip2Decoder>();
#else
  lacks_library("libbz2");
#endif
}

const Format formats::bzip2{"bzip2", begins_bzip2, check_bzip2};

}  // namespace evenkeep::prune::verify
