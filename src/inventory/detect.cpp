// Names that are equal once their numbers and dates are blanked out form a group. One field of a
// group is the position, chosen by a known layout or else by what varies. Other fields that vary
// split the group into series, unless they only describe a checkpoint or number its parts.

#include "inventory/detect.hpp"

#include <fmt/core.h>

#include <map>
#include <unordered_map>

#include "inventory/ascii.hpp"
#include "inventory/column.hpp"
#include "inventory/layouts.hpp"
#include "inventory/placing.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

std::size_t start_of_last_part(std::string_view path) { return path.rfind('/') + 1; }

/// The part of a path that names the checkpoint: `run/checkpoint-500` of the key
/// `run/checkpoint-500/model.bin`. That is its last part with a step or a date, or else all of it.
std::string_view stem_of(std::string_view path, std::vector<Field>& fields) {
  if (path.find('/') == std::string_view::npos) return path;
  path = path.substr(0, path.find_last_not_of('/') + 1);
  split_fields(path, fields);
  for (auto field = fields.rbegin(); field != fields.rend(); ++field) {
    if (field->kind == Field::Kind::date || role_of(path, *field) == Role::step) {
      return path.substr(0, path.find('/', field->end));
    }
  }
  return path;
}

std::string with_decimals(std::string pattern) {
  const std::size_t at = pattern.find(placeholder(Scale::steps));
  if (at != std::string::npos) pattern.replace(at, 6, placeholder(Scale::decimal));
  return pattern;
}

struct Group {
  std::vector<Entry> entries;
  std::vector<std::string_view> stems;
  /// Whether some of the names go on past their stem.
  bool nested = false;
};

std::vector<Group> group_by_shape(const Names& names) {
  std::vector<Group> groups;
  std::unordered_map<std::string, std::size_t> known;
  std::vector<Field> fields;
  std::string shape;
  for (Entry entry = 0; entry < names.size(); ++entry) {
    const std::string_view stem = stem_of(names[entry], fields);
    split_fields(stem, fields);
    shape.clear();
    std::size_t done = 0;
    for (const Field& field : fields) {
      shape.append(stem.substr(done, field.begin - done)) += '\0';
      shape += field.kind == Field::Kind::date ? 'D' : 'N';
      done = field.end;
    }
    shape.append(stem.substr(done));
    const auto [found, added] = known.try_emplace(shape, groups.size());
    Group& group = added ? groups.emplace_back() : groups[found->second];
    group.entries.push_back(entry);
    group.stems.push_back(stem);
    group.nested = group.nested || stem.size() < names[entry].size();
  }
  return groups;
}

/// Holds back the newest checkpoints while they have fewer parts than all before them.
void hold_missing_parts(Series& series, const Names& names) {
  const auto layout = std::ranges::find(known_layouts(), series.layout, &Layout::name);
  const bool has_copies = layout != known_layouts().end() && layout->has_copies;
  const auto is_part = [&](Entry entry) {
    return !has_copies || start_of_last_part(names[entry]) > 0;
  };
  std::vector<Checkpoint>& all = series.checkpoints;
  std::ptrdiff_t usual = 0;
  std::ptrdiff_t fewest = PTRDIFF_MAX;
  std::size_t settled = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::ptrdiff_t parts = std::ranges::count_if(series.entries_of(all[i]), is_part);
    fewest = std::min(fewest, parts);
    if (parts < usual && i - settled < most_unfinished_in_a_row) continue;
    usual = fewest;
    settled = i + 1;
  }
  for (; settled < all.size(); ++settled) all[settled].keep_for(Hold::unfinished);
}

class Detector {
 public:
  Detector(Inventory& inventory, DateOrder order) : inventory_(&inventory), order_(order) {}

  void place_by_pattern(const std::string& text) {
    const NamePattern pattern(text);
    Placer& placer = placer_for(text, {}, pattern.scale(), Placer::Dots::decimal);
    for (Entry entry = 0; entry < inventory_->names.size(); ++entry) {
      std::string_view name = inventory_->names[entry];
      if (name.ends_with('/') && !text.ends_with('/') && !text.ends_with('*'))
        name.remove_suffix(1);
      if (const std::size_t last = start_of_last_part(name);
          last > 0 && is_share(name.substr(0, last - 1))) {
        name.remove_prefix(last);
      }
      const std::vector<Field> fields = pattern.locate(name);
      const auto differs = [&](const Field& other) { return other.in(name) != fields[0].in(name); };
      if (fields.empty() ||
          (name.starts_with('.') && text.starts_with('*') && !name.starts_with("./"))) {
        inventory_->unplaced.push_back({entry, "it does not fit --match"});
      } else if (std::ranges::any_of(fields, differs)) {
        throw Refusal(
            fmt::format("--match {} fits {} in more than one way; spell out the text "
                        "around the position",
                        text::quoted(text), text::quoted(name)));
      } else if (is_temporary(name) && !is_temporary(text)) {
        inventory_->unplaced.push_back({entry, "it is unfinished"});
      } else {
        placer.add(entry, fields[0].in(name), fields[0], *inventory_);
      }
    }
  }

  void place(const Group& group) {
    const std::string_view sample = group.stems.front();
    if (is_temporary(sample.substr(start_of_last_part(sample))))
      return reject(group, "it is unfinished");
    if (sample.substr(start_of_last_part(sample)).starts_with('.'))
      return reject(group, "it is hidden");
    if (place_by_layout(group)) return;

    const std::vector<Column> columns = survey_columns(group.stems);
    const Choice choice = choose_column(columns);
    if (choice.verdict == Choice::Verdict::no_position)
      return reject(group, "it has no number or date");
    if (choice.verdict == Choice::Verdict::parts) {
      doubts_.part = sample;
      return reject(group, "it is one part of a whole");
    }
    if (choice.verdict == Choice::Verdict::unclear) {
      suggest(group, columns);
      return reject(group, "its position is unclear; use --match");
    }
    const std::size_t before = placers_.size();
    place_by_column(group, columns, choice.column);
    if (placers_.size() - before == group.stems.size() && group.stems.size() > 1)
      suggest(group, columns);
  }

  Doubts finish() {
    for (auto& [name, pending] : placers_) {
      Series series{name, pending.layout, {}, {}, {}};
      try {
        pending.placer.finish(series, *inventory_);
      } catch (const Refusal& refusal) {
        doubts_.refusals.emplace_back(refusal.what());
        continue;
      }
      if (series.checkpoints.empty()) continue;
      if (series.scale == Scale::decimal) series.name = with_decimals(name);
      hold_missing_parts(series, inventory_->names);
      inventory_->series.push_back(std::move(series));
    }
    return std::move(doubts_);
  }

 private:
  struct Pending {
    std::string_view layout;
    Placer placer;
  };

  Placer& placer_for(const std::string& name, std::string_view layout, Scale scale,
                     Placer::Dots dots) {
    return placers_.try_emplace(name, Pending{layout, Placer(scale, order_, dots)})
        .first->second.placer;
  }

  void reject(const Group& group, std::string_view cause) {
    for (const Entry entry : group.entries) inventory_->unplaced.push_back({entry, cause});
  }

  static bool is_share(std::string_view folder) {
    return std::ranges::any_of(known_layouts(), [&](const Layout& layout) {
      return !layout.shares.empty() &&
             matches_glob(layout.shares, folder.substr(start_of_last_part(folder)));
    });
  }

  bool plausible(const Layout& layout) {
    const auto [known, added] = plausible_.try_emplace(layout.name);
    if (added) known->second = is_plausible(layout, inventory_->names);
    return known->second;
  }

  bool place_by_layout(const Group& group) {
    // A copy such as checkpoint-500.1 has the group's shape too, so it is no sample.
    std::string_view sample = group.stems.front();
    for (std::size_t i = 1; i < std::min<std::size_t>(group.stems.size(), 8); ++i) {
      if (group.stems[i].size() < sample.size()) sample = group.stems[i];
    }
    const std::size_t last = start_of_last_part(sample);
    split_fields(sample, fields_);
    for (const Layout& layout : known_layouts()) {
      for (const NamePattern& pattern : layout.patterns) {
        const std::vector<Field> found = pattern.locate(sample.substr(last));
        if (found.size() != 1) continue;
        const auto field = std::ranges::find(fields_, last + found[0].begin, &Field::begin);
        if (field == fields_.end() || field->kind == Field::Kind::date) continue;
        const std::string_view value = field->in(sample);
        const bool is_time =
            epoch_seconds(value) && !value.ends_with("00") && sample.find("step") == sample.npos;
        if (is_time || !plausible(layout)) continue;
        place_in_layout(group, layout, pattern.scale(),
                        static_cast<std::size_t>(field - fields_.begin()));
        return true;
      }
    }
    return false;
  }

  void place_in_layout(const Group& group, const Layout& layout, Scale scale, std::size_t column) {
    Placer* placer = nullptr;
    std::string_view current;
    for (std::size_t i = 0; i < group.stems.size(); ++i) {
      const std::string_view stem = group.stems[i];
      split_fields(stem, fields_);
      const Field& field = fields_[column];
      const std::size_t last = start_of_last_part(stem);
      const std::size_t cut = std::min(field.begin, stem.find(layout.series_ends_at, last));
      std::string_view head = stem.substr(0, cut);
      if (last > 0 && !layout.shares.empty() && is_share(stem.substr(0, last - 1))) {
        head = stem.substr(0, start_of_last_part(stem.substr(0, last - 1)));
      }
      if (placer == nullptr || head != current) {
        placer = &placer_for(layout_series_name(layout, head, scale), layout.name, scale,
                             Placer::Dots::decimal);
        current = head;
      }
      if (scale == Scale::steps && field.kind != Field::Kind::integer) {
        inventory_->unplaced.push_back({group.entries[i], "its step is not a whole number"});
      } else {
        placer->add(group.entries[i], field.in(stem), field, *inventory_);
      }
    }
  }

  static std::string layout_series_name(const Layout& layout, std::string_view head, Scale scale) {
    std::string name = glob_literal(head);
    if (layout.series_ends_at != '\0') name += head.ends_with("step") ? "=" : "=*step=";
    return name.append(placeholder(scale)).append(layout.ending);
  }

  /// The pattern for a name with `fields_`, where the columns that `wild` picks may be anything.
  template <class Wild>
  std::string pattern_for(std::string_view stem, std::span<const Column> columns,
                          std::size_t position, Wild wild) const {
    std::string pattern;
    std::size_t done = 0;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (i != position && !(columns[i].varies && wild(columns[i]))) continue;
      pattern += glob_literal(stem.substr(done, fields_[i].begin - done));
      pattern += i == position ? placeholder(scale_of(columns[i])) : "*";
      done = fields_[i].end;
    }
    return pattern + glob_literal(stem.substr(done));
  }

  static Scale scale_of(const Column& column) {
    return column.is_date || column.is_epoch ? Scale::date : Scale::steps;
  }

  void place_by_column(const Group& group, std::span<const Column> columns, std::size_t position) {
    const auto is_wildcard = [](const Column& column) { return column.is_wildcard(); };
    const bool splits = std::ranges::any_of(columns, [&](const Column& column) {
      return &column != &columns[position] && column.varies && !column.is_wildcard();
    });
    Placer* placer = nullptr;
    for (std::size_t i = 0; i < group.stems.size(); ++i) {
      const std::string_view stem = group.stems[i];
      split_fields(stem, fields_);
      const Field& field = fields_[position];
      if (placer == nullptr || splits) {
        const bool decimal =
            columns[position].role == Role::time || field.begin == start_of_last_part(stem);
        placer = &placer_for(
            pattern_for(stem, columns, position, is_wildcard) + (group.nested ? "/*" : ""), {},
            scale_of(columns[position]), decimal ? Placer::Dots::decimal : Placer::Dots::unclear);
      }
      placer->add(group.entries[i], field.in(stem), field, *inventory_);
    }
  }

  void suggest(const Group& group, std::span<const Column> columns) {
    split_fields(group.stems.front(), fields_);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!columns[i].varies || columns[i].role == Role::part) continue;
      const std::string pattern =
          pattern_for(group.stems.front(), columns, i, [](const Column&) { return true; });
      doubts_.candidates.push_back(fields_[i].kind == Field::Kind::decimal ? with_decimals(pattern)
                                                                           : pattern);
    }
  }

  Inventory* inventory_;
  DateOrder order_;
  Doubts doubts_;
  std::map<std::string, Pending> placers_;
  std::map<std::string_view, bool> plausible_;
  std::vector<Field> fields_;
};

}  // namespace

Doubts detect_series(Inventory& inventory, const NameOptions& options) {
  Detector detector(inventory, options.date_order);
  if (options.match.empty()) {
    for (const Group& group : group_by_shape(inventory.names)) detector.place(group);
  } else {
    detector.place_by_pattern(options.match);
  }
  return detector.finish();
}

}  // namespace evenkeep::inventory
