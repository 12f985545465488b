#include "verify/format.hpp"

namespace evenkeep::prune::verify {

const Format* format_of(std::string_view head, bool is_in_stream) {
  using namespace formats;
  // A tar starts with any name and holds any file, and an HDF5 file starts with any user block.
  // A length that starts a safetensors file can look like a short magic. The weakest come last.
  for (const Format* format :
       {&tar,     &hdf5,       &safetensors, &zip,        &legacy_torch, &npy,       &gguf,
        &netcdf,  &sqlite,     &parquet,     &pg_archive, &pg_dump,      &mysqldump, &lammps,
        &gromacs, &tensorflow, &ocdbt,       &pickle,     &json,         &msgpack}) {
    if (format->begins(head)) return format;
  }
  for (const Format* format : {&gzip, &zstd, &xz, &bzip2, &zlib}) {
    if (!is_in_stream && format->begins(head)) return format;
  }
  return nullptr;
}

Finding examine(const File& file, std::string_view name, Crew& crew) {
  FileInput input(file);
  const std::string_view head = input.peek(0, head_bytes);
  const Format* format = format_of(head, false);
  if (format == nullptr) {
    if (is_zeros(head)) return {.cause = "it starts with zeros", .start = Finding::Start::zeros};
    return {.cause = "its format is not recognised",
            .start = contains(head, "\0"sv) ? Finding::Start::other : Finding::Start::text};
  }
  Finding finding{.state = Verdict::State::whole, .format = std::string(format->name)};
  Job job{input, &file, name, crew, finding};
  try {
    format->check(job);
  } catch (Flaw& flaw) {
    finding.state = flaw.is_proof ? Verdict::State::damaged : Verdict::State::unknown;
    finding.cause = std::move(flaw.cause);
    finding.shards.clear();
  }
  return finding;
}

}  // namespace evenkeep::prune::verify
