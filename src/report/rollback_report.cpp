#include <array>

#include "report/report.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"
#include "text/json_text.hpp"

namespace evenkeep::report {
namespace {

std::string_view name_of(prune::Change::Kind kind) {
  constexpr std::array names{"write", "link", "move", "copy"};
  return names[static_cast<std::size_t>(kind)];
}

/// Adds a name, and its exact bytes where JSON cannot hold them.
void add_name(text::Json& record, const std::string& key, const std::string& name) {
  record[key] = name;
  if (text::is_utf8(name)) return;
  std::string hex;
  for (const char byte : name) hex += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  record[key + "_hex"] = hex;
}

}  // namespace

void write_rollback(const prune::Rollback& rollback, bool applied, Output& out) {
  for (const prune::Change& change : rollback.changes) {
    const bool is_filled =
        change.kind == prune::Change::Kind::write || change.kind == prune::Change::Kind::copy;
    out.print("  {:<6}{} {} {}\n", name_of(change.kind), text::printable(change.path),
              is_filled ? "<-" : "->", text::printable(text::trimmed(change.target)));
  }
  const std::string survivor = text::quoted(rollback.survivor.front());
  if (rollback.changes.empty()) return out.print("Nothing to do; {} is the latest.\n", survivor);
  out.print(
      fmt::runtime(applied ? "Set {} aside; {} is the latest now.\n"
                           : "Would set {} aside, and go back to {}. Add --apply to do it.\n"),
      rollback.abandoned, survivor);
}

std::string rollback_json(const prune::Rollback& rollback, const prune::Store& store,
                          bool applied) {
  text::Json json{{"applied", applied},
                  {"path", nullptr},
                  {"position", nullptr},
                  {"names", rollback.survivor},
                  {"abandoned", rollback.abandoned}};
  if (!rollback.survivor.empty()) {
    add_name(json, "path", store.locate(rollback.survivor.front()));
    json["position"] = rollback.scale == prune::Scale::steps ? text::Json(rollback.position.whole)
                                                             : text::Json(rollback.position.real);
  }
  text::Json changes = text::Json::array();
  for (const prune::Change& change : rollback.changes) {
    text::Json& record = changes.emplace_back(text::Json{{"kind", name_of(change.kind)}});
    add_name(record, "path", change.path);
    add_name(record, "target", change.target);
  }
  json["changes"] = changes;
  json["warnings"] = rollback.warnings;
  return text::json_text(json);
}

}  // namespace evenkeep::report
