// Reads the user's file and the built-in layouts. Anything that is not understood is an error,
// since a key that was passed over could be the one that protects a checkpoint.

#include "dates/date_format.hpp"
#include "dates/zone.hpp"
#include "declare/keys.hpp"
#include "declare/pattern.hpp"
#include "declare/toml.hpp"
#include "store/errors.hpp"
#include "store/source.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"
#include "text/sizes.hpp"

namespace evenkeep::prune {
namespace {

/// One value, with its key and its file for messages.
struct Value {
  const toml::node& node;
  std::string_view key;
  const std::string& file;

  [[noreturn]] void reject(std::string_view cause) const {
    throw invalid(file, "{}, line {}: {} {}", text::quoted(file), node.source().begin.line,
                  text::printable(key), cause);
  }
  [[nodiscard]] Value with(const toml::node& inner) const { return {inner, key, file}; }
  [[nodiscard]] std::string string() const {
    if (!node.is_string()) reject("must be text in double quotes");
    const std::string& given = node.as_string()->get();
    if (given.find('\0') != std::string::npos) reject("cannot hold a NUL");
    return given;
  }
  /// Text, or a number as it would be written in text.
  [[nodiscard]] std::string word() const {
    if (node.is_integer()) return std::to_string(node.as_integer()->get());
    return node.is_floating_point() ? fmt::format("{}", node.as_floating_point()->get()) : string();
  }

  void read(std::string& to) const { to = string(); }
  void read(bool& to) const {
    if (!node.is_boolean()) reject("must be true or false, without quotes");
    to = node.as_boolean()->get();
  }
  void read(std::size_t& to) const {
    const std::int64_t count = node.is_integer() ? node.as_integer()->get() : -1;
    if (count < 0 || count > static_cast<std::int64_t>(max_checkpoints))
      reject(fmt::format("must be a whole number up to {}, without quotes", max_checkpoints));
    to = static_cast<std::size_t>(count);
  }
  void read(Strings& to) const {
    to.clear();
    if (!node.is_array()) return to.push_back(word());
    for (const toml::node& each : *node.as_array()) to.push_back(with(each).word());
  }
  void read(TextTable& to) const {
    if (!node.is_table()) reject(R"(must be a table, as in { "name" = "text" })");
    to.clear();
    for (const auto& [name, each] : *node.as_table()) to[std::string(name)] = with(each).string();
  }
  void read(std::optional<Point>& to) const { to = word(); }
  void read(std::optional<std::uint64_t>& to) const {
    to = text::parse_size(word());
    if (!to) reject(R"(must be a size such as "500G" or "1.5TiB")");
  }
  void read(Best& to) const {
    const std::string given = text::lowered(string());
    if (given != "min" && given != "max") reject(R"(must be "min" or "max")");
    to = given == "min" ? Best::lowest : Best::highest;
  }
  void read(std::optional<Verify>& to) const {
    const std::string given = node.is_string() ? text::lowered(string()) : "";
    if (!text::is_one_of(given, "off ends full")) reject(R"(must be "off", "ends" or "full")");
    to = given == "off" ? Verify::off : given == "ends" ? Verify::ends : Verify::full;
  }
};

/// Reads the keys of one table, and then rejects those that nobody has asked for.
class Table {
 public:
  Table(const toml::table& table, const std::string& file) : table_(&table), file_(&file) {}

  std::optional<Value> find(std::string_view key) {
    known_.append(known_.empty() ? "" : " ").append(key);
    const toml::node* node = table_->get(key);
    return node != nullptr ? std::optional(Value{*node, key, *file_}) : std::nullopt;
  }
  template <class Member>
  void read(std::string_view key, Member& to) {
    if (const std::optional<Value> value = find(key)) value->read(to);
  }
  void reject_the_rest() const {
    for (const auto& [key, node] : *table_) {
      if (text::is_one_of(key.str(), known_) && key.str().find(' ') == std::string::npos) continue;
      Value{node, key.str(), *file_}.reject(fmt::format(
          "is no key here. The policy goes above the first [[series]], and each key of a series "
          "below its own. Here can stand: {}",
          known_));
    }
  }

 private:
  const toml::table* table_;
  const std::string* file_;
  std::string known_;
};

void require_inside(const Value& value, std::string_view path) {
  if (text::is_inside_root(path)) return;
  value.reject(fmt::format("has {}; write a path inside the folder, with no . or .. in it",
                           text::quoted(path)));
}

/// `check` throws an `Error` that knows no line.
template <class Check>
void require(const Value& value, Check check) try {
  check();
} catch (const Error& failure) {
  value.reject(fmt::format("is wrong: {}", failure.what()));
}

void require_valid(const DeclaredSeries& series, const Value& whole) {
  const auto at = [&](std::string_view key) {
    const toml::node* node = whole.node.as_table()->get(key);
    return Value{node != nullptr ? *node : whole.node, key, whole.file};
  };
  if (series.match.empty()) at("match").reject(R"(is missing; add match = "model-{step}.pt")");
  for (const auto& [key, all] :
       {std::pair("match", &series.match), {"optional", &series.optional}}) {
    for (const std::string& each : *all) {
      Scale scale = Scale::steps;
      require(at(key), [&] { scale = NamePattern(each).scale(); });
      if (scale != NamePattern(series.match.front()).scale())
        at(key).reject("has another kind of position than the first match; give it a [[series]]");
      if (("/" + each).find("/../") != std::string::npos) require_inside(at(key), each);
    }
  }
  if (!series.date_format.empty() && !is_date_format(series.date_format))
    at("date_format").reject("needs a year and a month, from %Y %y %m %b %d %H %M %S, or is %s");
  if (!series.zone.empty()) require(at("zone"), [&] { return Zone(series.zone); });
  if (!series.tracker.empty()) require_inside(at("tracker"), series.tracker);
  for (const std::string& path : series.set_aside) require_inside(at("set_aside"), path);
  for (const auto& [copy, original] : series.copies) {
    require_inside(at("copies"), copy);
    require_inside(at("copies"), original);
  }
}

std::vector<DeclaredSeries> read_series(Table& top) {
  std::vector<DeclaredSeries> all;
  const std::optional<Value> list = top.find("series");
  if (!list) return all;
  if (!list->node.is_array_of_tables()) list->reject("must be written [[series]]");
  for (const toml::node& node : *list->node.as_array()) {
    Table table(*node.as_table(), list->file);
    DeclaredSeries series;
    if (const std::optional<Value> layout = table.find("layout")) {
      const std::string id = layout->string();
      require(*layout, [&] { series = layout_called(id).series.front(); });
    }
    for_each_series_key([&](auto key, auto member, auto) { table.read(key, series.*member); });
    table.reject_the_rest();
    require_valid(series, list->with(node));
    all.push_back(std::move(series));
  }
  return all;
}

toml::table parse_toml(std::string_view bytes, const std::string& file) try {
  // The parser recurses at each dot of a key. No line that people write has nearly so many.
  constexpr std::ptrdiff_t most_dots = 1000;
  if (bytes.size() > max_declaration_bytes) {
    throw invalid(file, "{} is larger than the limit of {} KiB; use globs in place of lists",
                  text::quoted(file), max_declaration_bytes >> 10);
  }
  std::string utf8 = as_text(bytes);
  if (utf8.find('\n') == std::string::npos) std::ranges::replace(utf8, '\r', '\n');
  text::for_each_piece(utf8, "\n", [&](std::string_view line) {
    if (std::ranges::count(line, '.') <= most_dots) return;
    throw invalid(file, "{} has a line with more than the limit of {} dots; break it up",
                  text::quoted(file), most_dots);
  });
  return toml::parse(utf8);
} catch (const toml::parse_error& failure) {
  throw invalid(file,
                "{}, line {}: this is not TOML ({}); save it as UTF-8, with a key = value on each "
                "line, and text in double quotes",
                text::quoted(file), failure.source().begin.line,
                text::printable(failure.description()));
}

Layout read_layout(const std::string& id, std::string_view toml) {
  const toml::table parsed = parse_toml(toml, id);
  Table top(parsed, id);
  Layout layout{id, {}, {}, read_series(top), {}, {}};
  top.read("name", layout.name);
  top.read("source", layout.source);
  top.read("beside", layout.beside);
  top.read("inside", layout.inside);
  top.read("ask_last", layout.ask_last);
  top.read("may_lack_marker", layout.may_lack_marker);
  top.read("are_results", layout.are_results);
  Strings other_names;
  top.read("other_names", other_names);
  top.reject_the_rest();
  layout.series.front().layout = id;
  for (const std::string& match : other_names)
    layout.series.emplace_back(DeclaredSeries(layout.series.front())).match = {match};
  return layout;
}

}  // namespace

Declaration parse_declaration(std::string_view bytes, const std::string& file) {
  const toml::table parsed = parse_toml(bytes, file);
  Table top(parsed, file);
  const std::optional<Value> version = top.find("version");
  if (!version) {
    throw invalid(file, "{}, line 1: it names no format; start it with version = {}",
                  text::quoted(file), declaration_version);
  }
  if (version->node.value_exact<std::int64_t>() != declaration_version) {
    version->reject(fmt::format("must be {}, without quotes; a later one needs a later evenkeep",
                                declaration_version));
  }
  Declaration declaration;
  for_each_policy_key([&](const char* key, auto member, auto) {
    top.read(key, declaration.policy.*member);
    if (const toml::node* node = parsed.get(key))
      declaration.places[key] =
          fmt::format("{}, line {}", text::quoted(file), node->source().begin.line);
  });
  top.read("recursive", declaration.recursive);
  declaration.series = read_series(top);
  top.reject_the_rest();
  return declaration;
}

const std::vector<Layout>& known_layouts() {
  static const std::vector<Layout> layouts = [] {
    const std::vector<std::pair<std::string, std::string_view>> files{
#include "layouts.inc"
    };
    std::vector<Layout> all;
    all.reserve(files.size());
    for (const auto& [id, toml] : files) all.push_back(read_layout(id, toml));
    std::stable_partition(all.begin(), all.end(),
                          [](const Layout& each) { return !each.ask_last; });
    return all;
  }();
  return layouts;
}

const Layout& layout_called(std::string_view id) {
  std::string ids;
  for (const Layout& layout : known_layouts()) {
    if (layout.id == text::lowered(id)) return layout;
    ids += ' ' + layout.id;
  }
  throw invalid("--layout", "{} is no known layout; choose from{}", text::quoted(id), ids);
}

}  // namespace evenkeep::prune
