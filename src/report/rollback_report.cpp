#include <array>

#include "report/report.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"
#include "text/json_text.hpp"
#include "text/sizes.hpp"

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
  const std::string survivor = text::quoted(rollback.resume);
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
    add_name(json, "path", store.locate(rollback.resume));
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
  text::Json& details = json["warning_details"] = text::Json::array();
  for (const prune::Warning& each : rollback.warning_details)
    details.push_back(
        {{"kind", to_string(each.kind)}, {"subject", each.subject}, {"message", each.message}});
  return text::json_text(json);
}

void write_purge(const std::vector<prune::Abandoned>& planned, bool applied, Output& out) {
  std::size_t removed = 0;
  std::uint64_t freed = 0;
  for (const prune::Abandoned& each : planned) {
    const bool goes = each.hold == prune::Hold::none;
    out.print("  {:<8}{:<14}{:>10}  {}\n", goes ? "remove" : "keep",
              goes ? "abandoned" : to_string(each.hold), text::bytes_text(each.bytes),
              text::printable(each.path));
    removed += goes ? 1 : 0;
    freed += goes ? each.bytes : 0;
  }
  if (removed == 0) return out.print("Nothing to remove; {} kept.\n", planned.size());
  out.print(fmt::runtime(applied ? "Removed {}, kept {}, freed {}.\n"
                                 : "Would remove {}, keep {} and free {}. Add --apply to do it.\n"),
            removed, planned.size() - removed, text::bytes_text(freed));
}

std::string purge_json(const std::vector<prune::Abandoned>& planned, bool applied) {
  text::Json entries = text::Json::array();
  std::size_t removed = 0;
  std::uint64_t freed = 0;
  for (const prune::Abandoned& each : planned) {
    const bool goes = each.hold == prune::Hold::none;
    add_name(entries.emplace_back(text::Json{{"action", goes ? "remove" : "keep"},
                                             {"reason", goes ? "abandoned" : to_string(each.hold)},
                                             {"bytes", each.bytes}}),
             "path", each.path);
    removed += goes ? 1 : 0;
    freed += goes ? each.bytes : 0;
  }
  return text::json_text({{"applied", applied},
                          {"kept", planned.size() - removed},
                          {"removed", removed},
                          {"bytes_freed", freed},
                          {"entries", entries}});
}

}  // namespace evenkeep::report
