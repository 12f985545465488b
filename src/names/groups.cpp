#include "names/groups.hpp"

#include "names/stems.hpp"

namespace evenkeep::prune {
namespace {

/// No name holds a NUL, so it can stand for a field.
void write_shape(std::string_view stem, const std::vector<Field>& fields, std::string& shape) {
  shape.clear();
  std::size_t done = 0;
  for (const Field& field : fields) {
    shape.append(stem.substr(done, field.begin - done)) += '\0';
    const bool is_number = field.kind <= Field::Kind::decimal;
    shape += is_number ? 'N' : static_cast<char>(field.kind);
    done = field.end;
  }
  shape.append(stem.substr(done));
}

}  // namespace

std::vector<Group> group_by_shape(const Names& names) {
  Stems stems(names);
  std::vector<Group> groups;
  std::unordered_map<std::string, std::size_t> known;
  std::vector<Field> fields;
  std::string shape;
  auto found = known.end();
  for (Entry entry = 0; entry < names.size(); ++entry) {
    const std::string_view stem = stems.of(names[entry]);
    split_fields(stem, fields);
    write_shape(stem, fields, shape);
    if (found == known.end() || found->first != shape) {
      found = known.try_emplace(shape, groups.size()).first;
    }
    if (found->second == groups.size()) {
      groups.emplace_back().width = fields.size();
      groups.back().tail = stem.size() - (fields.empty() ? 0 : fields.back().end);
    }
    Group& group = groups[found->second];
    group.entries.push_back(entry);
    group.fields.insert(group.fields.end(), fields.begin(), fields.end());
    (stem.size() < names[entry].size() ? group.has_keys : group.has_stems) = true;
  }
  return groups;
}

std::vector<std::size_t> spread_sample(std::size_t count, std::size_t most) {
  std::vector<std::size_t> sample(std::min(count, most));
  for (std::size_t i = 1; i < sample.size(); ++i) sample[i] = i * (count - 1) / (sample.size() - 1);
  return sample;
}

}  // namespace evenkeep::prune
