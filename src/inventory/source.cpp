#include "inventory/source.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstring>

#include "inventory/inventory.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_bytes = std::size_t{1} << 17;

Refusal too_large(const std::string& name) {
  return Refusal(fmt::format("{} is larger than the limit of {} GiB; split it by series", name,
                             max_listing_bytes >> 30));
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

Source::Source(const std::filesystem::path& path)
    : file_(std::fopen(path.c_str(), "rb"), std::fclose), name_(text::quoted(path.string())) {
  if (!file_) throw Refusal(fmt::format("cannot read {}: {}", name_, std::strerror(errno)));
  start();
}

Source::Source(std::FILE* file, std::string name)
    : file_(file, [](std::FILE*) { return 0; }), name_(std::move(name)) {
  start();
}

void Source::start() {
  struct stat status {};
  if (::fstat(::fileno(file_.get()), &status) == 0 &&
      static_cast<std::uint64_t>(status.st_size) > max_listing_bytes) {
    throw too_large(name_);
  }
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
  const std::size_t kept = raw_.size();
  raw_.resize(kept + chunk_bytes);
  raw_.resize(kept + std::fread(&raw_[kept], 1, chunk_bytes, file_.get()));
  if (std::ferror(file_.get()) != 0) {
    throw Refusal(fmt::format("cannot read {}: {}", name_, std::strerror(errno)));
  }
  total_ += raw_.size() - kept;
  if (total_ > max_listing_bytes) throw too_large(name_);
}

void Source::decode() {
  text_.clear();
  unread_ = 0;
  if (unit_ == 1) return text_.swap(raw_);
  const auto unit_at = [&](std::size_t at) {
    char32_t code = 0;
    for (std::size_t i = 0; i < unit_; ++i) {
      code = code << 8 | static_cast<unsigned char>(raw_[at + (big_endian_ ? i : unit_ - 1 - i)]);
    }
    return code;
  };
  bool valid = true;
  std::size_t at = 0;
  for (; valid && at + unit_ <= raw_.size(); at += unit_) {
    char32_t code = unit_at(at);
    if (unit_ == 2 && code >= 0xD800 && code < 0xDC00) {
      if (at + 4 > raw_.size()) break;
      const char32_t low = unit_at(at += 2);
      if (low >= 0xDC00 && low < 0xE000) code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    valid = code < 0xD800 || (code >= 0xE000 && code < 0x110000);
    if (valid) text::append_utf8(text_, code);
  }
  raw_.erase(0, at);
  if (!valid || (!raw_.empty() && std::feof(file_.get()) != 0)) {
    throw Refusal(
        fmt::format("{} is damaged or cut-off UTF-{}; save it again as UTF-8", name_, 8 * unit_));
  }
}

std::string_view Source::peek() {
  while (unread_ == text_.size() && std::feof(file_.get()) == 0) {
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
      throw Refusal(
          fmt::format("{} has a line longer than the limit of 1 MiB; is it a listing?", name_));
    }
    consume(end == std::string_view::npos ? text.size() : end + 1);
    if (end != std::string_view::npos) return true;
  }
  return !line.empty();
}

}  // namespace evenkeep::inventory
