// Bare deflate data, as gzip, zlib and zip wrap it: by ISA-L, which is the faster, or else by zlib.

#include "verify/stream.hpp"

#if defined(EVENKEEP_HAS_ISAL)
#include <isa-l/igzip_lib.h>
#elif defined(EVENKEEP_HAS_ZLIB)
#include <zlib.h>
#endif

namespace evenkeep::prune::verify {

#if defined(EVENKEEP_HAS_ISAL) || defined(EVENKEEP_HAS_ZLIB)
namespace {

/// Both libraries have these fields. Neither writes to its input.
template <class State>
void aim_inflater(State& state, std::string_view bytes, std::span<char> into) {
  state.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
  state.avail_in = static_cast<std::uint32_t>(bytes.size());
  state.next_out = reinterpret_cast<std::uint8_t*>(into.data());
  state.avail_out = static_cast<std::uint32_t>(into.size());
}

#ifdef EVENKEEP_HAS_ISAL

class Inflater final : public Decoder {
 public:
  explicit Inflater(bool is_zlib) : is_zlib_(is_zlib) {}

  void start(Cursor& /*from*/) override {
    ::isal_inflate_init(&state_);
    state_.crc_flag = is_zlib_ ? ISAL_ZLIB : ISAL_DEFLATE;
  }
  Step decode(Cursor& from, std::string_view bytes, std::span<char> into) override {
    aim_inflater(state_, bytes, into);
    const int result = ::isal_inflate(&state_);
    from.at += bytes.size() - state_.avail_in;
    if (result != ISAL_DECOMP_OK) corrupt_near(from);
    const bool has_ended = state_.block_state == ISAL_BLOCK_FINISH;
    if (has_ended) from.at -= state_.read_in_length / 8;  // It reads ahead.
    return {into.size() - state_.avail_out, has_ended};
  }

 private:
  bool is_zlib_;
  inflate_state state_;
};

#else

class Inflater final : public Decoder {
 public:
  explicit Inflater(bool is_zlib) {
    if (inflateInit2(&state_, is_zlib ? MAX_WBITS : -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Inflater() override { ::inflateEnd(&state_); }

  void start(Cursor& /*from*/) override { ::inflateReset(&state_); }
  Step decode(Cursor& from, std::string_view bytes, std::span<char> into) override {
    aim_inflater(state_, bytes, into);
    const int result = ::inflate(&state_, Z_NO_FLUSH);
    from.at += bytes.size() - state_.avail_in;
    if (result == Z_MEM_ERROR) throw std::bad_alloc();
    if (result == Z_DATA_ERROR || result == Z_NEED_DICT) corrupt_near(from);
    return {into.size() - state_.avail_out, result == Z_STREAM_END};
  }

 private:
  z_stream state_{};
};

#endif

}  // namespace

std::unique_ptr<Decoder> deflate_decoder() { return std::make_unique<Inflater>(false); }
std::unique_ptr<Decoder> zlib_decoder() { return std::make_unique<Inflater>(true); }
#else
std::unique_ptr<Decoder> deflate_decoder() { lacks_library("zlib"); }
std::unique_ptr<Decoder> zlib_decoder() { lacks_library("zlib"); }
#endif

}  // namespace evenkeep::prune::verify
