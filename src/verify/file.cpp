#include "verify/file.hpp"

namespace evenkeep::prune::verify {
namespace {

/// A read after a jump is the smallest, and reads in a row double up to the largest.
struct ReadSizes {
  std::size_t smallest;
  std::size_t largest;
};
/// From a page to what stays in a core's cache.
constexpr ReadSizes local_reads{4 << 10, 256 << 10};
/// A request takes about as long as the smallest takes to arrive.
constexpr ReadSizes remote_reads{256 << 10, 8 << 20};
/// For one file, short of `Verify::full`. It is enough for a header of 80 MB.
constexpr unsigned most_requests = 16;

}  // namespace

void FileInput::fetch(std::uint64_t offset, std::size_t count) {
  const std::uint64_t size = file_->size;
  const std::uint64_t end = start_ + window_.size();
  if (offset >= size) offset = size;
  if (offset >= start_ && (end == size || offset == size)) return;
  if (file_->is_remote && file_->depth != Verify::full && ++requests_ > most_requests) {
    unknown("checking it takes more than " + std::to_string(most_requests) +
            " requests; use --verify full");
  }
  const ReadSizes sizes = file_->is_remote ? remote_reads : local_reads;
  const bool goes_on = offset >= start_ && offset <= end + sizes.smallest;
  const std::size_t usual =
      std::clamp(goes_on ? 2 * window_.size() : 0, sizes.smallest, sizes.largest);
  const std::size_t length = std::min<std::uint64_t>(std::max(usual, count), size);
  if (length > capacity_) buffer_.reset(new char[capacity_ = length]);
  window_ = {};
  // Near the end it reaches back instead, since footers are read backwards.
  start_ = std::min(offset, size - length);
  file_->read(start_, {buffer_.get(), length});
  window_ = {buffer_.get(), length};
}

}  // namespace evenkeep::prune::verify
