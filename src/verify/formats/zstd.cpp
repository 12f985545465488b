// zstd: frames, of which some may be skippable, even the first.

#include "verify/formats/ocdbt.hpp"
#include "verify/stream.hpp"

#ifdef EVENKEEP_HAS_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#endif

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view zstd_magic = "\x28\xb5\x2f\xfd";

bool begins_skippable_frame(std::string_view next) {
  return !next.empty() && (next[0] & 0xf0) == 0x50 && could_begin(next.substr(1), "\x2a\x4d\x18");
}

/// LZ4 has the same skippable frames, so a true frame must follow them.
bool begins_zstd(std::string_view head) {
  while (head.size() >= 8 && begins_skippable_frame(head))
    head = part(head, 8 + little_endian(head.substr(4, 4)));
  return head.starts_with(zstd_magic);
}

#ifdef EVENKEEP_HAS_ZSTD
class ZstdDecoder final : public Decoder {
 public:
  ZstdDecoder() {
    if (!state_) throw std::bad_alloc();
    ::ZSTD_DCtx_setParameter(state_.get(), ZSTD_d_windowLogMax, largest_window_bits);
  }

  void start(Cursor& from) override {
    ::ZSTD_DCtx_reset(state_.get(), ZSTD_reset_session_only);
    const std::string_view header = from.input.peek(from.at, 6);
    is_at_record_ = begins_ocdbt(header);
    written_ = 0;
    // Twice the power of two in the descriptor. In a single segment, all of it is the window.
    const bool is_one_segment = (little_endian(part(header, 4, 1)) & 0x20) != 0;
    past_window_ = is_one_segment ? UINT64_MAX : 2048ULL << (little_endian(part(header, 5)) >> 3);
  }
  Step decode(Cursor& from, std::string_view bytes, std::span<char> into) override {
    if (is_at_record_) {
      check_ocdbt_record(from);
      return {.has_ended = true};
    }
    ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
    ZSTD_outBuffer out{into.data(), into.size(), 0};
    const std::size_t result = ::ZSTD_decompressStream(state_.get(), &out, &in);
    from.at += in.pos;
    switch (::ZSTD_getErrorCode(result)) {
      case ZSTD_error_no_error:
        written_ += out.pos;
        return {out.pos, result == 0};
      case ZSTD_error_checksum_wrong:
        damaged("its data does not match its checksum");
      case ZSTD_error_frameParameter_windowTooLarge:
      case ZSTD_error_memory_allocation:
        unknown("its window needs too much memory");
      case ZSTD_error_dictionary_wrong:
      case ZSTD_error_frameParameter_unsupported:
        unknown("it needs a dictionary, or a newer zstd");
      default:
        // `--patch-from` and raw dictionaries leave no mark, and fail in this way. They are out
        // of reach once a window has been filled.
        if (written_ > past_window_ || is_zeros(from.input.tail(8))) corrupt_near(from);
        unknown("it is corrupt near byte " + std::to_string(from.at) + ", or needs a dictionary");
    }
  }

 private:
  bool is_at_record_ = false;
  std::uint64_t written_ = 0;
  std::uint64_t past_window_ = 0;
  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> state_{::ZSTD_createDCtx(),
                                                                 ::ZSTD_freeDCtx};
};
#endif

void check_zstd(Job& job) {
  const auto goes_on = [](std::string_view next) {
    return could_begin(next, zstd_magic) || begins_skippable_frame(next) || begins_ocdbt(next);
  };
  // zstd's own reader passes no zeros, so only OCDBT's padding is allowed.
  check_stream(job, *zstd_decoder(), {.goes_on = goes_on, .skip_padding = skip_ocdbt_padding});
}

}  // namespace

std::unique_ptr<Decoder> zstd_decoder() {
#ifdef EVENKEEP_HAS_ZSTD
  return std::make_unique<ZstdDecoder>();
#else
  lacks_library("libzstd");
#endif
}

const Format formats::zstd{"zstd", begins_zstd, check_zstd};

}  // namespace evenkeep::prune::verify
