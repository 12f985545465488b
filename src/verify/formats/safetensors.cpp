// safetensors: a length, that much JSON, and the tensors at the offsets that it gives.

#include "verify/format.hpp"
#include "verify/json_reader.hpp"

namespace evenkeep::prune::verify {
namespace {

bool begins_safetensors(std::string_view head) {
  constexpr std::uint64_t longest_header = 100'000'000;  // The library's own limit.
  return little_endian(part(head, 0, 8)) <= longest_header && part(head, 8, 1) == "{" &&
         (contains(head, "\"data_offsets\"") || part(head, 9).starts_with("\"__metadata__\""));
}

void check_safetensors(Job& job) {
  Cursor cursor{job.input};
  const std::uint64_t data = 8 + cursor.little(8);
  std::uint64_t end = data;
  JsonReader reader(cursor);
  while (reader.next() && cursor.at <= data) {
    if (reader.depth() != 3 || reader.key(1) != "data_offsets") continue;
    end = std::max(end, plus(data, decimal_at(reader.text())));
  }
  job.input.require(data);
  if (reader.end() != JsonReader::End::closed || cursor.at > data) damaged("its header is corrupt");
  job.input.require(end);
  if (job.input.size() > end) unknown("other data follows its last tensor");
}

}  // namespace

const Format formats::safetensors{"safetensors", begins_safetensors, check_safetensors};

}  // namespace evenkeep::prune::verify
