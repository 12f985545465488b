// JSON: its brackets close. One with a `weight_map` is the index of a sharded model.

#include <set>

#include "text/ascii.hpp"
#include "verify/format.hpp"
#include "verify/json_reader.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view json_spaces = " \n\r\t";

bool begins_json(std::string_view head) {
  head = text::trimmed(head);
  const char second = text::char_at(text::trimmed(part(head, 1)), 0);
  if (head.starts_with('{')) return head.size() == 1 || second == '"' || second == '}';
  // Logs start with `[12:00`, so a number must be followed as in a list.
  const std::string_view rest = part(head, head.find_first_not_of("[ \n\r\t-+.0123456789eE"));
  return head.starts_with('[') &&
         (rest.starts_with(',') || rest.starts_with('"') || rest.starts_with('{') || (rest == "]"));
}

/// Whether a long file's last bytes settle it. Indented text closes at the margin only once.
bool has_json_end(Input& input) {
  const std::string head(input.peek(0, head_bytes));
  if (contains(head, "\"weight_map\"")) return false;
  const std::string_view tail = text::trimmed(input.tail(64));
  const char closer = text::trimmed(head).front() == '{' ? '}' : ']';
  if (!tail.ends_with(closer)) return false;
  const bool is_indented = part(head, 1, 2) == "\n " || part(head, 1, 2) == "\n\t";
  if (!is_indented) unknown("only reading all of it can tell; use --verify full");
  return tail.ends_with(std::string{'\n', closer});
}

void note_shards(Job& job, const std::set<std::string>& names) {
  // An index may be left from an earlier save. Loaders then take the single file.
  constexpr std::string_view ending = ".index.json";
  std::vector<std::string> single;
  if (job.name.ends_with(ending) && job.name != ending)
    single.emplace_back(job.name.substr(0, job.name.size() - ending.size()));
  if (job.name == "pytorch_model.bin.index.json")
    single.insert(single.end(), {"model.safetensors", "model.safetensors.index.json"});
  for (const std::string& name : names) job.finding.shards.push_back({name, single});
}

void check_json(Job& job) {
  constexpr std::uint64_t always_read = 64 << 10;
  if (job.may_skip() && job.input.size() > always_read && has_json_end(job.input)) return;
  Cursor cursor{job.input};
  JsonReader reader(cursor);
  std::set<std::string> shards;
  while (reader.next()) {
    if (reader.depth() != 2 || reader.key(0) != "weight_map") continue;
    // Other programs have maps of that name, with numbers or names of layers.
    if (text::is_one_of(part(reader.text(), reader.text().rfind('.')),
                        ".safetensors .bin .pt .pth .h5 .msgpack"))
      shards.insert(reader.text());
    if (shards.size() > most_shards) too_many_shards();
  }
  if (reader.end() == JsonReader::End::cut) damaged("it is cut short: its brackets do not close");
  if (reader.end() == JsonReader::End::foreign) {
    const std::uint64_t at = cursor.at;
    cursor.skip_all("\0"sv);
    if (cursor.at > at && cursor.is_at_end())
      damaged("it is only zeros from byte " + std::to_string(at));
    unknown("it is no JSON from byte " + std::to_string(at));
  }
  cursor.skip_all(json_spaces);
  if (!cursor.is_at_end()) unknown("more follows its first value, so a cut may not show");
  note_shards(job, shards);
}

}  // namespace

const Format formats::json{"JSON", begins_json, check_json};

}  // namespace evenkeep::prune::verify
