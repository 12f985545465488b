// Parquet: it ends with the length of its footer and its magic, which is `PARE` if encrypted.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

/// Text can start with these letters, but has no NUL or Thrift field after them.
bool begins_parquet(std::string_view head) {
  if (!head.starts_with("PAR1") && !head.starts_with("PARE")) return false;
  return part(head, 4, 1) == "\x15" || contains(part(head, 4, 4), "\0"sv);
}

void check_parquet(Job& job) {
  const std::string_view tail = job.input.tail(8);
  if (!tail.ends_with("PAR1") && !tail.ends_with("PARE"))
    damaged("it is cut short or overwritten: its footer is missing");
  job.input.require(4 + little_endian(tail.substr(0, 4)) + 8);
}

}  // namespace

const Format formats::parquet{"Parquet", begins_parquet, check_parquet};

}  // namespace evenkeep::prune::verify
