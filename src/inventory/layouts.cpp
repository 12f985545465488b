// To add a layout, add a row to `known_layouts` and a test to tests/cli/test_layouts.py.

#include "inventory/layouts.hpp"

#include <fmt/core.h>

#include "inventory/ascii.hpp"
#include "inventory/json.hpp"
#include "inventory/source.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

namespace fs = std::filesystem;

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

/// The last part of a path that may come from another machine, Windows included.
std::string_view last_part(std::string_view path) {
  path = path.substr(0, path.find_last_not_of("/\\") + 1);
  return path.substr(path.find_last_of("/\\") + 1);
}

template <class Test>
Checkpoint* find_by_name(const Names& names, Series& series, Test test) {
  for (Checkpoint& checkpoint : series.checkpoints) {
    for (const Entry entry : series.entries_of(checkpoint)) {
      if (test(names[entry])) return &checkpoint;
    }
  }
  return nullptr;
}

Checkpoint* find_named(const Names& names, Series& series, std::string_view wanted) {
  return find_by_name(names, series, [&](std::string_view name) { return name == wanted; });
}

void protect_trainer(const fs::path& folder, const Names& names, Series& series) {
  const auto state_of = [&](const Checkpoint& checkpoint) {
    return folder / names[series.entries[checkpoint.first]] / "trainer_state.json";
  };
  const auto has_state = [&](const Checkpoint& each) {
    return each.is_folder && is_file(state_of(each));
  };
  if (std::ranges::none_of(series.checkpoints, has_state)) return;

  // Each state names the best so far, so the newest counts. After a rollback there are two newest.
  std::vector<std::string> best;
  bool newest_read = false;
  for (auto each = series.checkpoints.rbegin(); each != series.checkpoints.rend(); ++each) {
    if (!has_state(*each)) each->keep_for(Hold::unfinished);
    if (!is_counted(each->hold) || (newest_read && each->hold != Hold::out_of_order)) continue;
    try {
      Source source(state_of(*each));
      read_json(source, {[&](JsonPath path, std::string_view value) {
                  if (path.size() == 1 && path[0] == "best_model_checkpoint")
                    best.emplace_back(last_part(value));
                }});
      newest_read = newest_read || each->hold != Hold::out_of_order;
    } catch (const Refusal&) {
      each->keep_for(Hold::unfinished);  // The Trainer writes this file last, and not atomically.
    }
  }
  for (const std::string& wanted : best) {
    if (Checkpoint* named = find_named(names, series, wanted)) named->keep_for(Hold::best);
  }
}

/// Keeps the checkpoint that a tracker file names. What lies beyond it was never completed.
void protect_tracked(Series& series, double step) {
  for (Checkpoint& checkpoint : series.checkpoints) {
    if (checkpoint.position.real == step) checkpoint.keep_for(Hold::latest);
    if (checkpoint.position.real > step) checkpoint.keep_for(Hold::unfinished);
  }
}

std::string first_line(const fs::path& path) {
  Source source(path);
  std::string line;
  while (source.read_line(line, '\n') && trimmed(line).empty()) line.clear();
  return std::string(trimmed(line));
}

Refusal unreadable_tracker(const fs::path& path) {
  return Refusal(
      fmt::format("{} should name the latest checkpoint, but does not; repair it, or try "
                  "again if it is being written",
                  text::quoted(path.string())));
}

void protect_megatron(const fs::path& folder, const Names& /*names*/, Series& series) {
  const fs::path tracker = folder / "latest_checkpointed_iteration.txt";
  if (series.scale != Scale::steps || !is_file(tracker)) return;
  const std::string line = first_line(tracker);
  const auto step = lowered(line) == "release" ? 0 : parse_number<std::uint64_t>(line);
  if (!step) throw unreadable_tracker(tracker);
  protect_tracked(series, static_cast<double>(*step));
}

void protect_deepspeed(const fs::path& folder, const Names& names, Series& series) {
  const fs::path tracker = folder / "latest";
  // A large file of that name is a copy of a checkpoint, and a link is dealt with as a link.
  if (!is_file(tracker) || fs::is_symlink(tracker) || fs::file_size(tracker) > 4096) return;
  const std::string tag(last_part(first_line(tracker)));
  const Checkpoint* named = find_named(names, series, tag);
  if (named != nullptr) return protect_tracked(series, named->position.real);
  if (tag.empty() && series.layout == "DeepSpeed") throw unreadable_tracker(tracker);
  for (const Field& field : NamePattern("global_step{step}").locate(tag)) {
    protect_tracked(series, parse_number<double>(field.in(tag)).value_or(0));
  }
}

void protect_tensorflow(const fs::path& folder, const Names& names, Series& series) {
  const auto is_index = [](std::string_view name) { return name.ends_with(".index"); };
  if (find_by_name(names, series, is_index) == nullptr) return;
  for (Checkpoint& checkpoint : series.checkpoints) {
    const auto has_index = [&](Entry entry) { return is_index(names[entry]); };
    if (std::ranges::none_of(series.entries_of(checkpoint), has_index))
      checkpoint.keep_for(Hold::unfinished);
  }
  if (!is_file(folder / "checkpoint")) return;
  const std::string line = first_line(folder / "checkpoint");  // model_checkpoint_path: "ckpt-7"
  const std::size_t open = line.find('"') + 1;
  const std::string index =
      std::string(last_part(line.substr(open, line.rfind('"') - open))) + ".index";
  if (Checkpoint* named = find_named(names, series, index)) named->keep_for(Hold::latest);
}

void protect_openfoam(const fs::path& /*folder*/, const Names& names, Series& series) {
  Checkpoint& first = series.checkpoints.front();
  const bool bare = parse_number<double>(last_part(names[series.entries.front()])).has_value();
  // Without `constant`, a decimal series of bare numbers is still most likely a case.
  const auto foam = std::ranges::find(known_layouts(), "OpenFOAM", &Layout::name);
  if (bare && first.position.real == 0 &&
      (series.scale == Scale::decimal || is_plausible(*foam, names))) {
    first.keep_for(Hold::initial);
  }
}

}  // namespace

std::span<const Layout> known_layouts() {
  using Glob = NamePattern;
  static const std::vector<Layout> layouts{
      {.name = "Hugging Face Trainer",
       .patterns = {Glob("checkpoint-{step}")},
       .protect = protect_trainer},
      {.name = "Lightning",
       .patterns = {Glob("*step={step}*.ckpt")},
       .ending = "*.ckpt",
       .series_ends_at = '=',
       .has_copies = true},
      {.name = "TensorFlow",
       .patterns = {Glob("*-{step}.index"), Glob("*-{step}.data-*-of-*"), Glob("*-{step}.meta")},
       .ending = ".*",
       .evidence = {"*.data-*-of-*"},
       .protect = protect_tensorflow},
      {.name = "Megatron", .patterns = {Glob("iter_{step}")}, .protect = protect_megatron},
      {.name = "DeepSpeed", .patterns = {Glob("global_step{step}")}, .protect = protect_deepspeed},
      {.name = "OpenFOAM",
       .patterns = {Glob("{time}")},
       .evidence = {"constant", "system", "0.orig", "processor0"},
       .shares = "processor*[0-9]",
       .has_copies = true,
       .protect = protect_openfoam},
      {.name = "Orbax",
       .patterns = {Glob("{step}"), Glob("*_{step}")},
       .evidence = {"*.orbax-checkpoint-tmp*"}},
  };
  return layouts;
}

bool is_plausible(const Layout& layout, const Names& names) {
  for (Entry entry = 0; entry < names.size() && !layout.evidence.empty(); ++entry) {
    const auto shows = [&](const std::string& glob) {
      return matches_glob(glob, last_part(names[entry]));
    };
    if (std::ranges::any_of(layout.evidence, shows)) return true;
  }
  return layout.evidence.empty();
}

}  // namespace evenkeep::inventory
