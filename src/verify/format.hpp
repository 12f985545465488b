#pragma once

// What each file in formats/ provides, and what it is given.

#include <vector>

#include "verify/file.hpp"

namespace evenkeep::prune::verify {

using namespace std::string_view_literals;

class Crew;

/// A file that an index names. It must lie beside the index.
struct Shard {
  struct Extent {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
    std::uint32_t crc32c = 0;
  };

  std::string name;
  /// It need not be there if one of these is.
  std::vector<std::string> alternatives{};
  /// It has no format of its own, and is whole if it has `size` bytes and these checksums.
  bool is_raw = false;
  std::uint64_t size = 0;
  std::vector<Extent> extents{};
};

/// For one index. It bounds the memory.
constexpr std::size_t most_shards = 50'000;
[[noreturn]] inline void too_many_shards() { unknown("it names more than 50,000 files"); }

/// What one file's bytes show.
struct Finding {
  Verdict::State state = Verdict::State::unknown;
  std::string format{};
  std::string cause{};
  /// It has no bytes, or is a compressed stream of none.
  bool is_empty = false;
  /// Of a file with no known format: what its first bytes are.
  enum class Start : std::uint8_t { other, text, zeros } start = Start::other;
  std::vector<Shard> shards{};
  /// Files beside it that would explain its damage.
  std::vector<std::string> excuses{};
};

struct Job {
  Input& input;
  /// Null inside a compressed stream.
  const File* file;
  /// The last part of its path, from which the names of shards are made.
  std::string_view name;
  Crew& crew;
  Finding& finding;

  /// Whether a long walk may be left out, where the file's end looks right.
  [[nodiscard]] bool may_skip() const { return file != nullptr && file->depth != Verify::full; }
  /// How many jumps to make before that. They cost about as much as opening the file.
  [[nodiscard]] std::size_t short_walk() const { return may_skip() && file->is_remote ? 2 : 32; }
  [[nodiscard]] bool wants_checksums() const { return file != nullptr && !may_skip(); }
};

struct Format {
  std::string_view name;
  /// Given the first `head_bytes`. It must be all but certain, since `check` may prove damage.
  bool (*begins)(std::string_view head);
  /// Returns if it is whole, and else throws a `Flaw`.
  void (*check)(Job& job);
};

/// A page, which also holds HDF5's signature behind a user block of up to half of that.
constexpr std::size_t head_bytes = 4096;

namespace formats {
extern const Format bzip2, gguf, gromacs, gzip, hdf5, json, lammps, legacy_torch, msgpack,
    mysqldump, netcdf, npy, ocdbt, parquet, pg_archive, pg_dump, pickle, safetensors, sqlite, tar,
    tensorflow, xz, zip, zlib, zstd;
}

/// The format that these bytes begin, or null. Compressed streams count only outside another.
const Format* format_of(std::string_view head, bool is_in_stream);

/// Recognises a file that is not empty, and checks it.
Finding examine(const File& file, std::string_view name, Crew& crew);

}  // namespace evenkeep::prune::verify
