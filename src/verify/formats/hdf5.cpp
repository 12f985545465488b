// HDF5, and so netCDF-4 and Keras' weights: the superblock gives the address of the end.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

/// A user block of 512, 1024… bytes may come first.
std::size_t hdf5_superblock_in(std::string_view head) {
  for (std::size_t at = 0; at < head.size(); at = std::max<std::size_t>(512, 2 * at)) {
    if (head.substr(at).starts_with("\x89HDF\r\n\x1a\n")) return at;
  }
  return head.npos;
}

void check_hdf5(Job& job) {
  const std::size_t start = hdf5_superblock_in(job.input.peek(0, head_bytes));
  Cursor cursor{job.input, start + 8};
  const int version = cursor.byte();
  if (version > 3) unknown("its version is not known");
  const bool is_old = version < 2;
  cursor.skip(is_old ? 4 : 0);
  const std::size_t width = cursor.byte();
  if (width != 2 && width != 4 && width != 8) unknown("its addresses have an unusual width");
  cursor.skip(is_old ? 6 : 1);
  const std::uint64_t flags = cursor.little(is_old ? 4 : 1);
  cursor.skip(version == 1 ? 4 : 0);
  const std::uint64_t base = cursor.little(width);
  const std::uint64_t extension = cursor.little(width);
  const std::uint64_t end = cursor.little(width);
  const std::uint64_t driver = is_old ? cursor.little(width) : extension;
  const std::uint64_t undefined = UINT64_MAX >> (64 - 8 * width);
  // The address counts the user block that the file had when it was written.
  const std::uint64_t needed = plus(end - std::min(base, end), start);
  if (driver != undefined && !job.input.reaches(needed))
    unknown("it is shorter than it says, but may be one file of a family");
  if (end != undefined) job.input.require(needed);
  if ((flags & 1) != 0 || needed <= cursor.at || end == undefined)
    unknown("its writer has not closed it");
}

bool begins_hdf5(std::string_view head) { return hdf5_superblock_in(head) != head.npos; }

}  // namespace

const Format formats::hdf5{"HDF5", begins_hdf5, check_hdf5};

}  // namespace evenkeep::prune::verify
