// zip, and so npz, Keras and torch.save: an end record, with the directory just before it.
//
// Archives may follow each other in one file, as in torch.distributed's shards. A stored member may
// be a zip too, and its end record must not pass for the file's.

#include <optional>

#include "text/escape.hpp"
#include "verify/checksums.hpp"
#include "verify/crew.hpp"
#include "verify/stream.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view zip_member_magic = "PK\3\4";
constexpr std::string_view zip_entry_magic = "PK\1\2";
constexpr std::string_view zip_end_magic = "PK\5\6";
constexpr std::size_t zip_end_bytes = 22;

/// Offsets in the file.
struct ZipArchive {
  std::uint64_t start = 0;
  std::uint64_t directory = 0;
  std::uint64_t directory_end = 0;
  std::uint64_t end = 0;
};

struct ZipMember {
  std::string name;
  std::uint64_t flags = 0;
  std::uint64_t method = 0;
  std::uint64_t crc = 0;
  std::uint64_t size = 0;
  std::uint64_t packed_size = 0;
  std::uint64_t offset = 0;
};

/// The archive whose end record is at `at`, if there is one and its directory is in place.
std::optional<ZipArchive> zip_ending_at(Input& input, std::uint64_t at) {
  constexpr std::size_t zip64_bytes = 56 + 20;  // Its own end record, and the locator of that.
  const std::string record(input.peek(at, zip_end_bytes));
  if (record.size() < zip_end_bytes || !record.starts_with(zip_end_magic)) return std::nullopt;
  std::uint64_t size = little_endian(part(record, 12, 4));
  std::uint64_t offset = little_endian(part(record, 16, 4));
  const std::uint64_t end = at + zip_end_bytes + little_endian(part(record, 20, 2));
  const std::string_view wide = at >= zip64_bytes ? input.peek(at - zip64_bytes, zip64_bytes) : "";
  if (part(wide, 56, 4) == "PK\6\7") {
    if (!wide.starts_with("PK\6\6")) unknown("its zip64 record has extensions");
    size = little_endian(part(wide, 40, 8));
    offset = little_endian(part(wide, 48, 8));
    at -= zip64_bytes;
  }
  if (plus(size, offset) > at || input.peek(at - size, 4) != zip_entry_magic) return std::nullopt;
  return ZipArchive{at - size - offset, at - size, at, end};
}

std::optional<ZipArchive> zip_before(Input& input, const ZipArchive& archive) {
  if (archive.start < zip_end_bytes) return std::nullopt;
  return zip_ending_at(input, archive.start - zip_end_bytes);
}

/// Whether small archives at the start are followed by something else. torch.distributed puts
/// safetensors there, if asked to.
bool has_data_after_zips(Input& input) {
  std::uint64_t start = 0;
  std::size_t from = 0;
  for (int tries = 0; tries < 10'000; ++tries) {
    const std::size_t at = input.peek(start, Input::widest).find(zip_end_magic, from);
    if (at == std::string_view::npos) return false;
    const std::optional<ZipArchive> archive = zip_ending_at(input, start + at);
    from = at + 1;
    if (!archive || archive->start != start) continue;
    const std::string_view next = input.peek(archive->end, 16);
    if (!could_begin(next, zip_member_magic)) return !is_zeros(next);
    start = archive->end;
    from = 0;
  }
  return true;
}

ZipArchive last_zip(Input& input) {
  // Without a comment, the first look finds it.
  const std::uint64_t size = input.size();
  const bool is_plain = input.tail(zip_end_bytes).starts_with(zip_end_magic);
  const auto plain = is_plain ? zip_ending_at(input, size - zip_end_bytes) : std::nullopt;
  if (plain && plain->start == 0 && plain->end == size) return *plain;

  const std::string tail(input.tail(Input::widest));
  const std::uint64_t tail_start = size - tail.size();
  for (std::size_t at = tail.size();
       at > 0 && (at = tail.rfind(zip_end_magic, at - 1)) != tail.npos;) {
    const std::optional<ZipArchive> archive = zip_ending_at(input, tail_start + at);
    if (!archive) continue;
    const std::string_view rest = part(tail, archive->end - tail_start);
    const bool is_outer = archive->start == 0 || zip_before(input, *archive);
    if (!is_outer && rest.empty()) unknown("it ends in another archive than it starts with");
    if (!is_outer) continue;
    if (archive->end > size) unknown("its comment is cut short");
    if (is_zeros(rest)) return *archive;
    if (!could_begin(rest, zip_member_magic)) unknown("other data follows the archive");
    break;
  }
  if (has_data_after_zips(input)) unknown("other data follows the archive");
  damaged("it is cut short or overwritten: the directory at its end is missing");
}

ZipMember read_zip_entry(Cursor& cursor) {
  const std::string fixed(cursor.take(46));
  const auto field = [&](std::size_t at, std::size_t width) {
    return little_endian(part(fixed, at, width));
  };
  if (!fixed.starts_with(zip_entry_magic)) damaged("its directory is corrupt");
  constexpr std::size_t longest_name = 200;  // Only for messages.
  ZipMember member{cursor.text(field(28, 2), longest_name),
                   field(8, 2),
                   field(10, 2),
                   field(16, 4),
                   field(24, 4),
                   field(20, 4),
                   field(42, 4)};
  // Extra field 1 holds, in this order, each number that is too large for its place.
  for (std::string_view extra = cursor.take(field(30, 2)); !extra.empty();
       extra = part(extra, 4 + little_endian(part(extra, 2, 2)))) {
    if (little_endian(part(extra, 0, 2)) != 1) continue;
    std::size_t at = 4;
    for (std::uint64_t* number : {&member.size, &member.packed_size, &member.offset}) {
      if (*number != UINT32_MAX) continue;
      *number = little_endian(part(extra, at, 8));
      at += 8;
    }
  }
  cursor.skip(field(32, 2));
  return member;
}

/// Checks members one after the other, on one thread.
class ZipMemberChecker {
 public:
  explicit ZipMemberChecker(const File& file) : input_(file) {}

  void check(const ZipMember& member) {
    const auto named = [&] { return "its member " + text::quoted(member.name); };
    Cursor cursor{input_, member.offset};
    const std::string_view header = cursor.take(30);
    if (!header.starts_with(zip_member_magic)) damaged(named() + " is overwritten");
    cursor.skip(little_endian(part(header, 26, 2)) + little_endian(part(header, 28, 2)));
    if ((member.flags & 1) != 0) unknown(named() + " is encrypted");
    const std::optional<std::uint32_t> crc = member.method == 0
                                                 ? checksum_of(cursor, member.packed_size, crc32_of)
                                                 : unpack(cursor, member);
    // torch can be told to leave the CRCs at 0.
    if (!crc || (member.crc != 0 && *crc != member.crc))
      damaged(named() + " does not match its checksum");
  }

 private:
  /// The CRC, unless it has another size than it should.
  std::optional<std::uint32_t> unpack(Cursor& cursor, const ZipMember& member) {
    if (member.method != method_) {
      constexpr std::uint64_t deflate = 8, bzip2 = 12, zstd = 93;
      if (member.method != deflate && member.method != bzip2 && member.method != zstd)
        unknown("its compression method " + std::to_string(member.method) + " is not known");
      decoder_ = member.method == deflate ? deflate_decoder()
                 : member.method == bzip2 ? bzip2_decoder()
                                          : zstd_decoder();
      method_ = member.method;
      buffer_.resize(256 << 10);
    }
    const std::uint64_t end = plus(cursor.at, member.packed_size);
    std::uint64_t size = 0;
    std::uint32_t crc = 0;
    decoder_->start(cursor);
    for (bool has_ended = member.packed_size == 0; !has_ended && size <= member.size;) {
      const std::uint64_t before = cursor.at;
      const auto step = decoder_->decode(cursor, cursor.ahead().substr(0, end - before), buffer_);
      if (!step.has_ended && step.written == 0 && cursor.at == before) return std::nullopt;
      crc = crc32_of(crc, {buffer_.data(), step.written});
      size += step.written;
      has_ended = step.has_ended;
    }
    return size == member.size ? std::optional(crc) : std::nullopt;
  }

  FileInput input_;
  std::uint64_t method_ = 0;
  std::unique_ptr<Decoder> decoder_;
  std::string buffer_;
};

/// Shares the members out in runs, each long enough to be worth a thread's setting up.
void check_zip_members(Job& job, const std::vector<ZipMember>& members) {
  constexpr std::uint64_t run_bytes = 8 << 20;
  std::vector<std::size_t> starts;
  std::uint64_t bytes = run_bytes;
  for (std::size_t i = 0; i < members.size(); bytes += members[i++].packed_size) {
    if (bytes < run_bytes) continue;
    starts.push_back(i);
    bytes = 0;
  }
  starts.push_back(members.size());
  job.crew.for_each(starts.size() - 1, [&](std::size_t run) {
    ZipMemberChecker checker(*job.file);
    for (std::size_t i = starts[run]; i < starts[run + 1]; ++i) checker.check(members[i]);
  });
}

void check_zip(Job& job) {
  std::optional<ZipArchive> archive = last_zip(job.input);
  if (!job.wants_checksums()) return;
  constexpr std::size_t most_at_once = 16'384;
  std::vector<ZipMember> members;
  std::uint64_t packed = 0;
  std::uint64_t unpacked = 0;
  while (true) {
    for (Cursor cursor{job.input, archive->directory}; cursor.at < archive->directory_end;) {
      ZipMember& member = members.emplace_back(read_zip_entry(cursor));
      member.offset = plus(member.offset, archive->start);
      packed = plus(packed, member.packed_size);
      unpacked = plus(unpacked, member.size);
      if (packed > job.input.size()) unknown("its members overlap");
      if (unpacked > most_decoded(job.input.size())) expands_too_far();
      if (members.size() < most_at_once) continue;
      check_zip_members(job, members);
      members.clear();
    }
    if (archive->start == 0) return check_zip_members(job, members);
    archive = zip_before(job.input, *archive);
    if (!archive) break;
  }
  check_zip_members(job, members);
  unknown("other data lies between its archives");
}

bool begins_zip(std::string_view head) { return head.starts_with(zip_member_magic); }

}  // namespace

const Format formats::zip{"zip", begins_zip, check_zip};

}  // namespace evenkeep::prune::verify
