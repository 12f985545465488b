// gzip: members of deflate data, each with a CRC. Nothing at its end shows that it is the end.

#include "verify/checksums.hpp"
#include "verify/stream.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view gzip_magic = "\x1f\x8b\x08";

class GzipDecoder final : public Decoder {
 public:
  void start(Cursor& from) override {
    enum : std::uint8_t { has_header_crc = 2, has_extra = 4, has_name = 8, has_comment = 16 };
    const std::uint8_t flags = from.take(10)[gzip_magic.size()];
    if ((flags & has_extra) != 0) from.skip(from.little(2));
    for (const std::uint8_t string : {has_name, has_comment}) {
      while ((flags & string) != 0 && from.byte() != 0) continue;
    }
    if ((flags & has_header_crc) != 0) from.skip(2);
    deflate_->start(from);
    crc_ = size_ = 0;
  }

  Step decode(Cursor& from, std::string_view bytes, std::span<char> into) override {
    const Step step = deflate_->decode(from, bytes, into);
    crc_ = crc32_of(crc_, {into.data(), step.written});
    size_ += static_cast<std::uint32_t>(step.written);
    if (step.has_ended && (from.little(4) != crc_ || from.little(4) != size_))
      damaged("its data does not match its checksum");
    return step;
  }

 private:
  std::unique_ptr<Decoder> deflate_ = deflate_decoder();
  std::uint32_t crc_ = 0;
  /// It wraps, as the field does.
  std::uint32_t size_ = 0;
};

bool begins_gzip(std::string_view head) {
  constexpr std::uint64_t reserved_flags = 0xe0;
  return head.starts_with(gzip_magic) && (little_endian(part(head, 3, 1)) & reserved_flags) == 0;
}

void check_gzip(Job& job) {
  GzipDecoder decoder;
  check_stream(job, decoder, {[](std::string_view next) { return could_begin(next, gzip_magic); }});
}

}  // namespace

const Format formats::gzip{"gzip", begins_gzip, check_gzip};

}  // namespace evenkeep::prune::verify
