// SQLite: the header gives the size of a page, and how many there are.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

bool begins_sqlite(std::string_view head) { return head.starts_with("SQLite format 3\0"sv); }

void check_sqlite(Job& job) {
  const std::string header(Cursor{job.input}.take(100));
  const std::uint64_t stated = big_endian(part(header, 16, 2));
  const std::uint64_t page_bytes = stated == 1 ? 65'536 : stated;
  const std::uint64_t pages = big_endian(part(header, 28, 4));
  // Versions before 3.7 leave the count stale, and then these two counters differ.
  if (pages == 0 || page_bytes == 0 || part(header, 24, 4) != part(header, 92, 4))
    unknown("it does not say how long it is");
  // The first page is written first, and a journal can still supply or undo the others.
  for (const char* ending : {"-wal", "-journal"})
    job.finding.excuses.push_back(std::string(job.name) + ending);
  job.input.require(pages * page_bytes);
}

}  // namespace

const Format formats::sqlite{"SQLite", begins_sqlite, check_sqlite};

}  // namespace evenkeep::prune::verify
