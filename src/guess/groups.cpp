#include "guess/groups.hpp"

#include <unordered_map>

#include "declare/marks.hpp"

namespace evenkeep::prune::guess {
namespace {

using Kind = Field::Kind;
using text::char_at;

/// In `rank0.100`, `011.2`, `1.2.3` and `20260301.1` the dots only separate.
bool may_start_decimal(std::string_view name, std::size_t at) {
  constexpr std::size_t shortest_date = 6;
  const std::size_t end = text::end_of_digits(name, at);
  const std::size_t after = text::end_of_decimal(name, at);
  const bool is_in_list =
      (char_at(name, after) == '.' && text::is_digit(char_at(name, after + 1))) ||
      (char_at(name, at - 1) == '.' && text::is_digit(char_at(name, at - 2)));
  const bool precedes_date =
      evident_date_at(name, end + 1, end) || text::end_of_digits(name, end + 1) - end - 1 == 8;
  const Role role = vocabulary().role_of(text::label_before(name, at));
  if (role == Role::metric && !is_in_list) return true;
  if (is_in_list || end - at >= shortest_date + 2 || (name[at] == '0' && end > at + 1) ||
      (precedes_date && name[at] != '0'))
    return false;
  if (!text::is_letter(char_at(name, at - 1))) return role != Role::step && role != Role::epoch;
  return role == Role::progress || (name[at] == '0' && role == Role::setting);
}

Field field_at_digit(std::string_view name, std::size_t at, std::size_t earliest) {
  if (const auto date = evident_date_at(name, at, earliest))
    return {Span::of(date->begin, date->end), Kind::date};
  // A hyphen is a minus sign only after another separator.
  const bool is_negative = char_at(name, at - 1) == '-' && at >= earliest + 2 &&
                           (name[at - 2] == '=' || name[at - 2] == '_');
  const std::size_t end = text::end_of_digits(name, at);
  const std::size_t decimal = text::end_of_decimal(name, at);
  if (decimal > end && may_start_decimal(name, at))
    return {Span::of(at - (is_negative ? 1 : 0), decimal), Kind::decimal};
  return {Span::of(at, end), Kind::whole};
}

/// `e100000` and `20260301a` are numbers, so letters and digits must be mixed, or follow a date.
bool is_hash_field(std::string_view name, std::size_t at, bool follows_date) {
  if (text::is_alphanumeric(char_at(name, at - 1)) || !text::is_hash_at(name, at)) return false;
  const std::size_t end = text::end_of_hash(name, at);
  if (const auto date = evident_date_at(name, at, at); date && date->end >= end)
    return false;  // 28Feb26
  const bool has_one_turn = text::end_of_digits(name, text::end_of_letters(name, at)) == end ||
                            text::end_of_letters(name, text::end_of_digits(name, at)) == end;
  constexpr std::size_t long_hash = 12;
  return !has_one_turn || follows_date || end - at >= long_hash;
}

/// Replaces the contents of `fields`, to save an allocation for each name.
void split_fields(std::string_view name, std::vector<Field>& fields) {
  fields.clear();
  bool has_date = false;
  for (std::size_t at = 0, end = 0; at < name.size() && fields.size() <= most_numbers_in_a_name;
       at = end) {
    end = std::max(text::end_of_letters(name, at), at + 1);
    if (text::is_hex(name[at]) && is_hash_field(name, at, has_date)) {
      fields.push_back({Span::of(at, text::end_of_hash(name, at)), Kind::hash});
    } else if (text::is_digit(name[at])) {
      fields.push_back(field_at_digit(name, at, fields.empty() ? 0 : fields.back().end));
      has_date = has_date || fields.back().kind == Kind::date || fields.back().end - at >= 8;
    } else if (text::weekday_named(name.substr(at, end - at))) {
      fields.push_back({Span::of(at, end), Kind::weekday});
    } else if (end == at + 3 && text::end_of_metric(name, at) == end &&
               (char_at(name, at - 1) == '=' ||
                vocabulary().role_of(text::label_before(name, at)) == Role::metric)) {
      fields.push_back({Span::of(at, end), Kind::decimal});
    }
    if (!fields.empty()) end = std::max<std::size_t>(end, fields.back().end);
  }
}

/// Of a path, keeps the fields of one part: the first that names a checkpoint, or else the first
/// with a date, or else the first whose number tells no runs apart. Returns where that starts.
std::size_t keep_one_part(std::string_view path, std::vector<Field>& fields) {
  const auto rank = [&](const Field& field) {
    const std::string_view part = text::last_part(path.substr(0, path.find('/', field.begin)));
    const Role role = role_of(path, field);
    const bool is_date = field.kind == Kind::date || whole_date(field.in(path));
    if (is_date) return text::has_word(part, vocabulary().copy_words) || names_state(part) ? 0 : 1;
    if (role == Role::step || role == Role::checkpoint || role == Role::epoch) return 0;
    if (field.kind == Kind::hash || field.kind == Kind::weekday) return 4;
    const bool is_in_folder_name =
        part != field.in(path) && path.find('/', field.end) < path.size() - 1;
    return role == Role::run || role == Role::machine || role == Role::part ||
                   role == Role::setting || (role == Role::plain && is_in_folder_name)
               ? 3
               : 2;
  };
  const Field chosen = std::ranges::min(fields, {}, rank);
  const std::size_t start = text::start_of_last_part(path.substr(0, chosen.begin));
  const std::size_t end = std::min(path.find('/', chosen.end), path.size());
  std::erase_if(fields, [&](const Field& each) { return each.begin < start || each.begin >= end; });
  return start;
}

bool is_left_out(std::string_view stem) {
  const std::string_view name = text::last_part(stem);
  return name.starts_with('.') || marks::is_temporary(name) ||
         marks::of_suffix(name) != Hold::none || marks::is_set_aside(stem);
}

class Grouper {
 public:
  explicit Grouper(const Names& names) : names_(&names) {}

  void add(Entry entry) {
    const std::string_view name = (*names_)[entry];
    split_fields(name, fields_);
    if (fields_.empty() || fields_.size() > most_numbers_in_a_name) return;
    const std::size_t start = name.find('/') != name.npos ? keep_one_part(name, fields_) : 0;
    const std::string_view stem = name.substr(0, name.find('/', fields_.back().end));
    shape_.clear();
    std::size_t done = 0;
    for (const Field& field : fields_) {
      // No name holds a NUL.
      shape_.append(stem.substr(done, field.begin - done)) += '\0';
      shape_ += field.kind == Kind::date ? 'd' : field.kind == Kind::weekday ? 'w' : 'n';
      done = field.end;
    }
    const auto [known, is_new] =
        by_shape_.try_emplace(shape_.append(stem.substr(done)), groups.size());
    if (is_new && is_left_out(stem)) known->second = SIZE_MAX;
    if (known->second == SIZE_MAX) return;
    if (is_new) groups.push_back({names_, start, fields_.size()});
    Group& group = groups[known->second];
    group.entries.push_back(entry);
    group.fields.insert(group.fields.end(), fields_.begin(), fields_.end());
  }

  std::vector<Group> groups;

 private:
  const Names* names_;
  std::vector<Field> fields_;
  std::string shape_;
  std::unordered_map<std::string, std::size_t> by_shape_;
};

/// A sample can stand for a long listing if its names differ in one number or date and nothing
/// else. Returns that field's column.
std::optional<std::size_t> only_varying_column(const std::vector<Group>& groups) {
  if (groups.size() != 1) return std::nullopt;
  const Group& group = groups.front();
  std::vector<std::size_t> varying;
  for (std::size_t column = 0; column < group.width; ++column) {
    for (std::size_t row = 0; row < group.entries.size(); ++row) {
      if (group.text(row, column) == group.text(0, column)) continue;
      varying.push_back(column);
      break;
    }
  }
  return varying.size() == 1 ? std::optional(varying.front()) : std::nullopt;
}

}  // namespace

std::vector<std::size_t> spread_sample(std::size_t count, std::size_t most) {
  std::vector<std::size_t> sample(std::min(count, most));
  for (std::size_t i = 1; i < sample.size(); ++i) sample[i] = i * (count - 1) / (sample.size() - 1);
  return sample;
}

std::vector<Group> group_by_shape(const Names& names) {
  constexpr std::size_t long_listing = 50'000;
  constexpr std::size_t sample_size = 4096;
  Grouper grouper(names);
  const std::vector<std::size_t> sample =
      spread_sample(names.size(), names.size() > long_listing ? sample_size : 0);
  for (const std::size_t entry : sample) grouper.add(static_cast<Entry>(entry));
  const std::optional<std::size_t> column = only_varying_column(grouper.groups);
  if (!column) {
    grouper = Grouper(names);
    for (Entry entry = 0; entry < names.size(); ++entry) grouper.add(entry);
    return std::move(grouper.groups);
  }
  const Field field = grouper.groups.front().field(0, *column);
  const std::string_view model = names[grouper.groups.front().entries.front()];
  const std::string_view head = model.substr(0, field.begin);
  const std::string_view tail = model.substr(field.end);
  for (Entry entry = 0; entry < names.size(); ++entry) {
    const std::string_view name = names[entry];
    const std::size_t end =
        field.kind == Kind::date ? field.end : text::end_of_digits(name, head.size());
    const bool is_alike =
        name.starts_with(head) && name.ends_with(tail) && end + tail.size() == name.size();
    if (!is_alike && !std::ranges::binary_search(sample, std::size_t{entry})) grouper.add(entry);
  }
  grouper.groups.front().weight = static_cast<double>(names.size()) / sample_size;
  return std::move(grouper.groups);
}

}  // namespace evenkeep::prune::guess
