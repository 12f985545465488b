#include "store/source.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <utf8.h>

#include <cerrno>
#include <cstring>

#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_bytes = std::size_t{1} << 17;

Error too_large(const std::string& name) {
  return invalid(name, "{} is larger than the limit of {} GiB; split it by series", name,
                 max_listing_bytes >> 30);
}

/// Whether the first characters are mostly ASCII in units of `size` bytes, with its bits at `low`.
bool looks_wide(std::string_view start, std::size_t size, std::size_t low) {
  const std::size_t units = std::min<std::size_t>(start.size() / size, 64);
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    const std::string_view unit = start.substr(i * size, size);
    if (unit.find_first_not_of('\0') == low && unit.find_last_not_of('\0') == low) ++ascii;
  }
  return units >= 2 && 4 * ascii > 3 * units;
}

}  // namespace

Source::Source(std::string_view bytes, std::string name) : bytes_(bytes), name_(std::move(name)) {
  start();
}

Source::Source(std::FILE* file, std::string name) : file_(file), name_(std::move(name)) {
  struct stat status {};
  if (::fstat(::fileno(file), &status) == 0 &&
      static_cast<std::uint64_t>(status.st_size) > max_listing_bytes) {
    throw too_large(name_);
  }
  start();
}

void Source::start() {
  read_chunk();
  struct Encoding {
    std::string_view mark;
    std::size_t unit;
    bool big_endian;
  };
  for (const Encoding& each : {Encoding{"\xFF\xFE\0\0"sv, 4, false},
                               {"\0\0\xFE\xFF"sv, 4, true},
                               {"\xFF\xFE", 2, false},
                               {"\xFE\xFF", 2, true},
                               {"\xEF\xBB\xBF", 1, false}}) {
    const bool marked = raw_.starts_with(each.mark);
    const bool unmarked =
        each.unit > 1 && looks_wide(raw_, each.unit, each.big_endian ? each.unit - 1 : 0);
    if (!marked && !unmarked) continue;
    if (marked) raw_.erase(0, each.mark.size());
    unit_ = each.unit;
    big_endian_ = each.big_endian;
    break;
  }
  decode();
}

void Source::read_chunk() {
  if (file_ == nullptr) {
    raw_.append(bytes_.substr(0, chunk_bytes));
    bytes_.remove_prefix(std::min(chunk_bytes, bytes_.size()));
    at_end_ = bytes_.empty();
    return;
  }
  const std::size_t kept = raw_.size();
  raw_.resize(kept + chunk_bytes);
  raw_.resize(kept + std::fread(&raw_[kept], 1, chunk_bytes, file_));
  if (std::ferror(file_) != 0) {
    throw error(Error::Kind::unreadable, name_, "cannot read {}: {}", name_, std::strerror(errno));
  }
  at_end_ = std::feof(file_) != 0;
  total_ += raw_.size() - kept;
  if (total_ > max_listing_bytes) throw too_large(name_);
}

/// The whole code units that have been read, short of a pair whose second half is still to come.
std::u32string Source::take_units() {
  std::u32string units(raw_.size() / unit_, 0);
  for (std::size_t i = 0; i < units.size() * unit_; ++i) {
    const std::size_t place = big_endian_ ? unit_ - 1 - i % unit_ : i % unit_;
    units[i / unit_] |= char32_t{static_cast<unsigned char>(raw_[i])} << (8 * place);
  }
  const bool half_a_pair = unit_ == 2 && !units.empty() && (units.back() & 0xFC00) == 0xD800;
  if (half_a_pair) units.pop_back();
  raw_.erase(0, units.size() * unit_);
  return units;
}

void Source::decode() {
  text_.clear();
  unread_ = 0;
  if (unit_ == 1) return text_.swap(raw_);
  const std::u32string units = take_units();
  bool valid = raw_.empty() || !at_end_;
  try {
    if (unit_ == 2) utf8::utf16to8(units.begin(), units.end(), std::back_inserter(text_));
    if (unit_ == 4) utf8::utf32to8(units.begin(), units.end(), std::back_inserter(text_));
  } catch (const utf8::exception&) {
    valid = false;
  }
  if (valid) return;
  throw invalid(name_, "{} is damaged or cut-off UTF-{}; save it again as UTF-8", name_, 8 * unit_);
}

std::string_view Source::peek() {
  while (unread_ == text_.size() && !at_end_) {
    read_chunk();
    decode();
  }
  return std::string_view(text_).substr(unread_);
}

bool Source::read_line(std::string& line, char separator) {
  line.clear();
  for (std::string_view text = peek(); !text.empty(); text = peek()) {
    const std::size_t end = text.find(separator);
    line.append(text.substr(0, end));
    if (line.size() > max_line_bytes) {
      throw invalid(name_, "{} has a line longer than the limit of 1 MiB; is it a listing?", name_);
    }
    consume(end == std::string_view::npos ? text.size() : end + 1);
    if (end != std::string_view::npos) return true;
  }
  return !line.empty();
}

std::string as_text(std::string_view bytes) try {
  Source source(bytes, "");
  std::string text;
  for (std::string_view more = source.peek(); !more.empty(); more = source.peek()) {
    text.append(more);
    source.consume(more.size());
  }
  return text;
} catch (const Error&) {
  return std::string(bytes);
}

}  // namespace evenkeep::prune
