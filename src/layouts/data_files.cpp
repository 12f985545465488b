// Reads data/layouts/ and data/signs.json, which cmake/layouts.cmake compiles in as text.

#include <nlohmann/json.hpp>

#include "layouts/layouts.hpp"
#include "layouts/vocabulary.hpp"

namespace evenkeep::prune {
namespace {

using Json = nlohmann::json;
using Strings = std::vector<std::string>;

const std::vector<Json>& layout_files() {
  static const std::vector<Json> files = [] {
    std::vector<Json> parsed;
    for (const char* file : {
#include "layouts.inc"
         }) {
      parsed.push_back(Json::parse(file));
    }
    // Where two fit the same names, the one that says so is asked last.
    std::ranges::stable_sort(parsed, {},
                             [](const Json& file) { return file.value("ask_last", false); });
    return parsed;
  }();
  return files;
}

/// Lists of words are written as one string, with spaces between them.
Words words_at(const Json& object, const char* key) {
  Words words;
  text::for_each_piece(object.value(key, ""), " ",
                       [&](std::string_view word) { words.emplace(word); });
  return words;
}

text::Globs globs_at(const Json& object, const char* key) {
  text::Globs globs;
  for (const std::string& glob : object.value(key, Strings())) globs.add(glob);
  return globs;
}

Sign sign_from(const Json& json) {
  return {.are = json.at("are"),
          .way_out = json.value("way_out", ""),
          .words = words_at(json, "words"),
          .endings = words_at(json, "endings"),
          .names = globs_at(json, "names"),
          .weak_words = words_at(json, "weak_words"),
          .weak_endings = words_at(json, "weak_endings"),
          .dated_endings = words_at(json, "dated_endings"),
          .holds = globs_at(json, "holds"),
          .weak_holds = globs_at(json, "weak_holds"),
          .beside = globs_at(json, "beside"),
          .spoils_folder = json.value("spoils_folder", false)};
}

Layout layout_from(const Json& json) {
  Layout layout;
  layout.name = json.at("name");
  layout.source = json.at("source");
  for (const std::string& pattern : json.at("series").get<Strings>()) {
    layout.families.emplace_back(pattern);
  }
  layout.beside = globs_at(json, "beside");
  layout.inside = globs_at(json, "inside");
  layout.shares = globs_at(json, "shares");
  layout.has_copies = json.value("has_copies", false);
  layout.is_simulated = json.value("is_simulated", false);
  layout.are_results = json.value("are_results", false);
  layout.keeps_zero = json.value("keeps_zero", false);
  layout.markers = globs_at(json, "markers");
  if (const auto tracker = json.find("tracker"); tracker != json.end()) {
    const bool holds_step = tracker->at("holds") == "step";
    layout.tracker = {tracker->at("file"), holds_step ? Tracker::Holds::step : Tracker::Holds::name,
                      tracker->value("ends_series", false), tracker->value("start_word", "")};
  }
  if (const auto state = json.find("state"); state != json.end()) {
    layout.state = {state->at("file"), state->at("best_key")};
  }
  layout.caution_for = globs_at(json, "caution_for");
  layout.caution = json.value("caution", "");
  return layout;
}

Vocabulary read_vocabulary() {
  const Json json = Json::parse(
#include "signs.inc"
  );
  Vocabulary all;
  const std::initializer_list<std::pair<const char*, Role>> roles{
      {"step", Role::step},         {"amount", Role::amount}, {"state", Role::state},
      {"time", Role::time},         {"epoch", Role::epoch},   {"loss", Role::loss},
      {"gain", Role::gain},         {"score", Role::score},   {"part", Role::part},
      {"identity", Role::identity}, {"run", Role::run},       {"setting", Role::setting}};
  for (const auto& [key, role] : roles) {
    for (const std::string& word : words_at(json.at("labels"), key)) all.labels[word] = role;
  }
  all.series_names = words_at(json, "series_names");
  all.units = words_at(json, "units");
  all.state_words = words_at(json, "state_words");
  all.restart_words = words_at(json, "restart_words");
  all.copy_words = words_at(json, "copy_words");
  all.helper_words = words_at(json, "helper_words");
  all.sidecar_endings = words_at(json, "sidecar_endings");
  all.compressed = words_at(json, "compressed");
  all.digit_endings = words_at(json, "digit_endings");
  all.split_archives = words_at(json, "split_archives");
  all.scripts = words_at(json, "scripts");
  all.temporary_endings = words_at(json, "temporary_endings");
  all.temporary_names = globs_at(json, "temporary_names");
  all.best_marks = words_at(json, "best_marks");
  all.latest_marks = words_at(json, "latest_marks");
  all.keep_marks = words_at(json, "keep_marks");
  all.bad_marks = words_at(json, "bad_marks");
  all.protecting_suffixes = json.at("protecting_suffixes").get<Strings>();
  all.protecting_files = globs_at(json, "protecting_files");
  all.unfinished_suffixes = json.at("unfinished_suffixes").get<Strings>();
  all.unfinished_files = globs_at(json, "unfinished_files");
  all.completion_markers = globs_at(json, "completion_markers");
  all.system_folders = globs_at(json, "system_folders");
  for (const Json& file : layout_files()) {
    if (file.contains("never")) all.signs.push_back(sign_from(file.at("never")));
    for (const std::string& glob : file.value("temporary", Strings()))
      all.temporary_names.add(glob);
  }
  for (const Json& sign : json.at("signs")) all.signs.push_back(sign_from(sign));
  return all;
}

}  // namespace

const Vocabulary& vocabulary() {
  static const Vocabulary all = read_vocabulary();
  return all;
}

std::span<const Layout> known_layouts() {
  static const std::vector<Layout> layouts = [] {
    std::vector<Layout> read;
    std::ranges::transform(layout_files(), std::back_inserter(read), layout_from);
    return read;
  }();
  return layouts;
}

}  // namespace evenkeep::prune
