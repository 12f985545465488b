#include "verify/stream.hpp"

#include <cstring>
#include <optional>

namespace evenkeep::prune::verify {
namespace {

/// What a stream holds. It is decoded as it is read, so it can be read only forward.
class DecodedInput final : public Input {
 public:
  DecodedInput(Input& compressed, Decoder& decoder, const Framing& framing)
      : from_{compressed},
        decoder_(&decoder),
        framing_(framing),
        limit_(most_decoded(compressed.size())) {
    window_ = {buffer_.get(), 0};
  }

  std::uint64_t size() override {
    reaches(UINT64_MAX);
    return end();
  }
  bool reaches(std::uint64_t wanted) override {
    while (end() < wanted && !has_ended_) decode_more();
    return end() >= wanted;
  }
  /// What is wrong with the stream itself. Nothing follows it.
  [[nodiscard]] const std::optional<Flaw>& flaw() const { return flaw_; }

 private:
  /// With the compressed bytes, it fits in a core's cache.
  static constexpr std::size_t capacity = 512 << 10;
  /// Room for a block of zstd, the largest that any decoder gives at once.
  static constexpr std::size_t least_room = 128 << 10;

  [[nodiscard]] std::uint64_t end() const { return start_ + window_.size(); }

  void fetch(std::uint64_t offset, std::size_t count) override {
    reaches(plus(offset, count));
    if (offset < start_) unknown("what it holds cannot be checked without unpacking it");
  }

  void decode_more() try {
    if (capacity - window_.size() < least_room) {
      std::memmove(buffer_.get(), window_.data() + window_.size() - widest, widest);
      start_ = end() - widest;
      window_ = {buffer_.get(), widest};
    }
    if (!is_in_member_) decoder_->start(from_);
    const std::uint64_t before = from_.at;
    const Decoder::Step step = decoder_->decode(
        from_, from_.ahead(), {buffer_.get() + window_.size(), capacity - window_.size()});
    window_ = {buffer_.get(), window_.size() + step.written};
    is_in_member_ = !step.has_ended;
    if (end() > limit_) expands_too_far();
    if (step.has_ended) return look_for_member();
    if (step.written > 0 || from_.at != before) return;
    if (from_.is_at_end()) damaged("it is cut short: the compressed data does not end");
    corrupt_near(from_);
  } catch (const Flaw& found) {
    flaw_ = found;
    has_ended_ = true;
  }

  void look_for_member() {
    constexpr std::size_t longest_magic = 6;
    framing_.skip_padding(from_);
    has_ended_ = from_.is_at_end();
    if (!has_ended_ && !framing_.goes_on(from_.input.peek(from_.at, longest_magic)))
      unknown("other data follows the compressed data, from byte " + std::to_string(from_.at));
  }

  Cursor from_;
  Decoder* decoder_;
  Framing framing_;
  std::uint64_t limit_;
  std::unique_ptr<char[]> buffer_{new char[capacity]};
  bool is_in_member_ = false;
  bool has_ended_ = false;
  std::optional<Flaw> flaw_;
};

}  // namespace

std::uint64_t most_decoded(std::uint64_t compressed) {
  // Deflate cannot expand beyond 1,032 to 1. The others can, so small files get an allowance.
  return plus(times(compressed, 1100), 256 << 20);
}

void expands_too_far() { unknown("it expands to more than 1,100 times its size plus 256 MiB"); }

void corrupt_near(const Cursor& cursor) {
  damaged("its compressed data is corrupt, near byte " + std::to_string(cursor.at));
}

void lacks_library(std::string_view library) {
  unknown("this evenkeep was built without " + std::string(library));
}

bool decodes_streams(const Job& job) {
  return job.file->depth == Verify::full ||
         (job.file->depth == Verify::standard && !job.file->is_remote);
}

void check_stream(Job& job, Decoder& decoder, const Framing& framing) {
  if (!decodes_streams(job)) unknown("only reading all of it can tell; use --verify full");
  DecodedInput content(job.input, decoder, framing);
  std::optional<Flaw> inner;
  if (const Format* format = format_of(content.peek(0, head_bytes), true)) {
    job.finding.format = std::string(format->name) + " in " + job.finding.format;
    Finding ignored;  // The names of shards and excuses are those of files that are not packed.
    Job inside{content, nullptr, {}, job.crew, ignored};
    try {
      format->check(inside);
    } catch (const Flaw& flaw) {
      inner = {flaw.is_proof, "the " + std::string(format->name) + " inside: " + flaw.cause};
    }
  }
  const bool is_empty = content.size() == 0;
  // The stream's flaw comes first: it may be why the content seemed to end.
  if (content.flaw()) throw Flaw(*content.flaw());
  if (inner) throw Flaw(*inner);
  job.finding.is_empty = is_empty;
  if (is_empty) unknown("it unpacks to no bytes");
}

}  // namespace evenkeep::prune::verify
