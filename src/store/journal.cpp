// A journal is a list of fields that each end in a NUL, since a name may hold any other byte. The
// first field names the format, and the last shows that the file is whole.

#include "store/journal.hpp"

#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

using Fields = std::vector<std::string>;

constexpr std::string_view journal_head = "evenkeep journal 1";
constexpr std::string_view journal_foot = "end";

void write_fields(Store& store, const std::string& path, const Fields& fields) {
  std::string text = std::string(journal_head) + '\0';
  for (const std::string& field : fields) text.append(field) += '\0';
  store.write(path, text.append(journal_foot) + '\0');
  store.sync("");
}

Error damaged(const Store& store, const std::string& path) {
  return error(
      Error::Kind::unreadable, store.locate(path),
      "the journal {} is damaged; see that the checkpoints beside it are whole, and delete it",
      text::quoted(store.locate(path)));
}

/// The records, each of `width` fields: a path, a time, and any others.
std::vector<Fields> read_records(Store& store, const std::string& path, std::size_t width) {
  const std::optional<std::string> text = store.read(path);
  if (!text) return {};
  Fields fields;
  for (std::size_t at = 0, end = text->find('\0'); end != text->npos; end = text->find('\0', at)) {
    fields.push_back(text->substr(at, end - at));
    at = end + 1;
  }
  const bool is_whole =
      fields.size() >= 2 && fields.front() == journal_head && fields.back() == journal_foot;
  if (!is_whole || (fields.size() - 2) % width != 0) throw damaged(store, path);
  std::vector<Fields> records;
  for (auto at = fields.begin() + 1; at + 1 != fields.end();
       at += static_cast<std::ptrdiff_t>(width)) {
    if (!text::is_inside_root(at[0]) || !text::parse_number<double>(at[1]))
      throw damaged(store, path);
    records.emplace_back(at, at + static_cast<std::ptrdiff_t>(width));
  }
  return records;
}

double time_of(const Fields& record) { return text::parse_number<double>(record[1]).value_or(0); }

}  // namespace

void write_journal(Store& store, const std::string& path, const std::vector<Removal>& removals) {
  Fields fields;
  for (const Removal& each : removals) {
    fields.insert(fields.end(), {each.path, fmt::format("{}", each.last_written)});
  }
  write_fields(store, path, fields);
}

void write_journal(Store& store, const std::string& path, const std::vector<Change>& changes) {
  Fields fields;
  for (const Change& each : changes) {
    fields.insert(fields.end(), {each.path, fmt::format("{}", each.last_written),
                                 std::to_string(static_cast<int>(each.kind)), each.target});
  }
  write_fields(store, path, fields);
}

std::vector<Removal> pending_removals(Store& store, const std::string& path) {
  std::vector<Removal> pending;
  for (const Fields& record : read_records(store, path, 2)) {
    const std::optional<Status> status = store.status(record[0]);
    if (!status) continue;
    Tree tree;
    tree.add(store, record[0], *status);
    if (tree.last_written <= time_of(record)) pending.push_back({record[0], time_of(record)});
  }
  return pending;
}

std::vector<Change> journalled_changes(Store& store, const std::string& path) {
  std::vector<Change> changes;
  for (const Fields& record : read_records(store, path, 4)) {
    const auto number = text::parse_number<unsigned>(record[2]);
    if (!number || *number > static_cast<unsigned>(Change::Kind::copy)) throw damaged(store, path);
    const auto kind = static_cast<Change::Kind>(*number);
    if (kind >= Change::Kind::move && !text::is_inside_root(record[3])) throw damaged(store, path);
    changes.push_back({kind, record[0], record[3], time_of(record)});
  }
  return changes;
}

}  // namespace evenkeep::prune
