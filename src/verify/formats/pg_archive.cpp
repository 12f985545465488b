// pg_dump's custom format: a table of contents, and then a block of chunks for each entry that has
// data. It has no trailer. In the directory format, `toc.dat` has the same table, and names files.

#include "verify/stream.hpp"

namespace evenkeep::prune::verify {
namespace {

class PgArchive {
 public:
  explicit PgArchive(Job& job) : job_(&job), cursor_{job.input, 5} {}

  void check() {
    read_header();
    for (std::int64_t left = number(); left > 0; --left) read_entry();
    if (!is_custom_) return;
    // Unless it wrote to a pipe, pg_dump goes back at the end and notes where each block starts.
    if (job_->may_skip() && has_all_offsets_ && blocks_ > 0) {
      cursor_.at = last_offset_;
      blocks_ = 1;
    }
    for (; blocks_ > 0 && !has_skipped_; --blocks_) read_block();
    if (!has_skipped_ && !cursor_.is_at_end()) unknown("other data follows its last block");
  }

 private:
  /// A sign, and four bytes.
  std::int64_t number() {
    const std::uint8_t sign = cursor_.byte();
    if (sign > 1) damaged("it is corrupt at byte " + std::to_string(cursor_.at - 1));
    return static_cast<std::int64_t>(cursor_.little(4)) * (sign == 0 ? 1 : -1);
  }
  /// Its start, which is enough for a kind or a file's name.
  std::string string() { return cursor_.text(std::max<std::int64_t>(number(), 0), 64); }
  /// False if the last is null.
  bool skip_strings(int count) {
    std::int64_t length = 0;
    for (; count > 0; --count) cursor_.skip(std::max<std::int64_t>(length = number(), 0));
    return length >= 0;
  }

  void read_header() {
    const int major = cursor_.byte();
    minor_ = cursor_.byte();
    cursor_.skip(1);
    const int number_bytes = cursor_.byte();
    offset_bytes_ = cursor_.byte();
    is_custom_ = cursor_.byte() == 1;
    // These are PostgreSQL 9.0 to 18.
    if (major != 1 || minor_ < 12 || minor_ > 16 || number_bytes != 4 || offset_bytes_ > 8)
      unknown("its version is not known");
    is_deflated_ = minor_ >= 15 ? cursor_.byte() == 1 : number() != 0;
    cursor_.skip(7 * 5);  // The date.
    skip_strings(3);      // The database, and two versions.
  }

  void read_entry() {
    if (number() <= 0) damaged("its table of contents is corrupt");
    number();         // Whether it has data.
    skip_strings(3);  // Two ids, and the name.
    has_large_objects_ = string() == "BLOBS" || has_large_objects_;
    number();  // The section.
    skip_strings(minor_ >= 14 ? 6
                              : 5);    // Three statements, the schema, the tablespace, the method.
    if (minor_ >= 16) number();        // The kind of relation.
    skip_strings(2);                   // The owner, and whether it has OIDs.
    while (skip_strings(1)) continue;  // What it depends on.
    if (!is_custom_) return note_file(string());
    enum : std::uint8_t { offset_not_set = 1, offset_set = 2, no_data = 3 };
    const std::uint8_t state = cursor_.byte();
    const std::uint64_t offset = cursor_.little(offset_bytes_);
    if (state == no_data) return;
    ++blocks_;
    has_all_offsets_ = has_all_offsets_ && state == offset_set;
    last_offset_ = std::max(last_offset_, offset);
  }

  void note_file(const std::string& name) {
    if (job_->finding.shards.size() == most_shards) too_many_shards();
    if (!name.empty())
      job_->finding.shards.push_back({name, {name + ".gz", name + ".lz4", name + ".zst"}});
  }

  void read_block() {
    if (blocks_ == 1 && has_all_offsets_ && cursor_.at != last_offset_)
      damaged("its last block is not where its table of contents says");
    enum : std::uint8_t { table = 1, large_objects = 3 };
    const std::uint8_t kind = cursor_.byte();
    if (kind != table && kind != large_objects)
      damaged("it is corrupt at byte " + std::to_string(cursor_.at - 1));
    number();  // Its entry.
    if (kind == table) return read_chunks();
    while (!has_skipped_ && number() != 0) read_chunks();
  }

  void read_chunks() {
    bool is_open = false;
    for (std::int64_t length = number(); length != 0; length = number()) {
      if (length < 0) damaged("it is corrupt at byte " + std::to_string(cursor_.at - 5));
      if (++chunks_ == job_->short_walk() && job_->may_skip() && ends_with_last_chunk()) {
        has_skipped_ = true;
        return;
      }
      if (is_deflated_ && job_->wants_checksums()) {
        is_open = inflate(cursor_.at + length, !is_open);
      } else {
        cursor_.skip(length);
      }
    }
    if (is_open) corrupt_near(cursor_);
  }

  /// A length of 0 ends a block, and an id of 0 the large objects. More zeros were not written so.
  bool ends_with_last_chunk() {
    const std::string_view tail = job_->input.tail(has_large_objects_ ? 21 : 16);
    return is_zeros(part(tail, 11)) && !is_zeros(tail);
  }

  /// One chunk of a block's zlib stream. Returns whether the stream goes on.
  bool inflate(std::uint64_t end, bool is_first) {
    if (!decoder_) decoder_ = zlib_decoder();
    if (is_first) decoder_->start(cursor_);
    buffer_.resize(64 << 10);
    job_->input.require(end);
    while (true) {
      const std::uint64_t before = cursor_.at;
      const auto step = decoder_->decode(cursor_, cursor_.ahead().substr(0, end - before), buffer_);
      if (!step.has_ended && (step.written > 0 || cursor_.at != before)) continue;
      cursor_.at = end;
      return !step.has_ended;
    }
  }

  Job* job_;
  Cursor cursor_;
  int minor_ = 0;
  std::size_t offset_bytes_ = 0;
  bool is_custom_ = true;
  bool is_deflated_ = false;
  bool has_all_offsets_ = true;
  bool has_large_objects_ = false;
  bool has_skipped_ = false;
  std::uint64_t last_offset_ = 0;
  std::uint64_t blocks_ = 0;
  std::uint64_t chunks_ = 0;
  std::unique_ptr<Decoder> decoder_;
  std::string buffer_;
};

bool begins_pg_archive(std::string_view head) { return head.starts_with("PGDMP\1"); }
void check_pg_archive(Job& job) { PgArchive(job).check(); }

}  // namespace

const Format formats::pg_archive{"pg_dump archive", begins_pg_archive, check_pg_archive};

}  // namespace evenkeep::prune::verify
