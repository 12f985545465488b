// xz: streams that end in a footer with its own CRC, and may be padded with zeros.

#include "verify/checksums.hpp"
#include "verify/stream.hpp"

#ifdef EVENKEEP_HAS_LZMA
#include <lzma.h>
#endif

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view xz_magic =
    "\xfd"
    "7zXZ\0"sv;

#ifdef EVENKEEP_HAS_LZMA
class XzDecoder final : public Decoder {
 public:
  ~XzDecoder() override { ::lzma_end(&state_); }

  void start(Cursor& /*from*/) override {
    if (::lzma_stream_decoder(&state_, std::uint64_t{1} << largest_window_bits, 0) != LZMA_OK)
      throw std::bad_alloc();
  }
  Step decode(Cursor& from, std::string_view bytes, std::span<char> into) override {
    state_.next_in = reinterpret_cast<const std::uint8_t*>(bytes.data());
    state_.avail_in = bytes.size();
    state_.next_out = reinterpret_cast<std::uint8_t*>(into.data());
    state_.avail_out = into.size();
    const lzma_ret result = ::lzma_code(&state_, LZMA_RUN);
    from.at += bytes.size() - state_.avail_in;
    if (result == LZMA_MEM_ERROR || result == LZMA_MEMLIMIT_ERROR)
      unknown("its window needs too much memory");
    if (result == LZMA_OPTIONS_ERROR) unknown("it needs a newer liblzma");
    if (result == LZMA_DATA_ERROR) corrupt_near(from);
    return {into.size() - state_.avail_out, result == LZMA_STREAM_END};
  }

 private:
  lzma_stream state_{};
};
#endif

/// A CRC of the next six bytes, those, and `YZ`.
bool is_xz_footer(std::string_view bytes) {
  return bytes.ends_with("YZ") &&
         little_endian(bytes.substr(0, 4)) == crc32_of(0, bytes.substr(4, 6));
}

void check_xz(Job& job) {
#ifdef EVENKEEP_HAS_LZMA
  if (decodes_streams(job)) {
    XzDecoder decoder;
    return check_stream(job, decoder,
                        {[](std::string_view next) { return could_begin(next, xz_magic); }});
  }
#endif
  constexpr std::size_t footer_bytes = 12;
  const std::string_view tail = job.input.tail(Input::widest);
  for (std::size_t end = tail.size(); end >= footer_bytes; --end) {
    if (!is_xz_footer(tail.substr(end - footer_bytes, footer_bytes))) continue;
    if (!is_zeros(tail.substr(end))) unknown("other data follows its last footer");
    if (job.wants_checksums()) lacks_library("liblzma");
    return;
  }
  if (is_zeros(part(tail, footer_bytes)) && tail.size() == Input::widest)
    unknown("it ends in zeros, which may be padding; use --verify full");
  damaged("it is cut short: its footer is missing");
}

bool begins_xz(std::string_view head) { return head.starts_with(xz_magic); }

}  // namespace

const Format formats::xz{"xz", begins_xz, check_xz};

}  // namespace evenkeep::prune::verify
