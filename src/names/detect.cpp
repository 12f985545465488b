// Names that are equal once their numbers and dates are blanked out form a group. A known layout
// says which field of a group is the position, or else the words beside the fields and what varies
// do. Other fields that vary split the group into series, unless they only describe a checkpoint or
// number its parts. Each series must then have evidence.

#include "names/detect.hpp"

#include <utility>

#include "names/advice.hpp"
#include "names/by_layout.hpp"
#include "names/evidence.hpp"
#include "names/position_column.hpp"
#include "names/signs.hpp"
#include "names/stems.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

bool ends_with_any(std::string_view name, const std::vector<std::string>& suffixes) {
  return std::ranges::any_of(
      suffixes, [&](const std::string& each) { return text::ends_in_any_case(name, each); });
}

/// Why a name can be no member of a detected series, or empty.
std::string_view why_excluded(std::string_view stem) {
  const std::string_view name = text::last_part(stem);
  if (is_set_aside(stem)) return "it was set aside";
  if (is_temporary(name)) return "it is unfinished";
  if (name.starts_with('.')) return "it is hidden";
  const bool is_marker = ends_with_any(name, vocabulary().protecting_suffixes) ||
                         ends_with_any(name, vocabulary().unfinished_suffixes);
  return is_marker ? "it marks another entry" : "";
}

class Detector {
 public:
  Detector(Scene& scene, const Naming& naming, const Zone& zone)
      : scene_(&scene), naming_(&naming), zone_(&zone), layouts_(scene) {}

  void gather_by_pattern() {
    const std::string& match = naming_->match;
    const NamePattern pattern(match);
    const bool wants_temporary = is_temporary(match);
    const bool wants_set_aside = is_set_aside(match);
    for (Entry entry = 0; entry < scene_->names.size(); ++entry) {
      std::string_view name = scene_->names[entry];
      if (name.ends_with('/') && !match.ends_with('/') && !match.ends_with('*'))
        name.remove_suffix(1);
      const std::size_t start =
          home_of(name) != text::parent_of(name) ? text::start_of_last_part(name) : 0;
      const std::string_view rest = name.substr(start);
      const bool is_hidden =
          rest.starts_with('.') && match.starts_with('*') && !rest.starts_with("./");
      const auto fit = is_hidden ? std::nullopt : pattern.fit(rest);
      if (!fit || (is_set_aside(name) && !wants_set_aside)) {
        detection_.unplaced.push_back({entry, "it does not fit --match"});
      } else if (fit->is_ambiguous) {
        throw error(
            Error::Kind::ambiguous, name,
            "--match {} fits {} in more than one way; spell out the text around the position",
            text::quoted(match), text::quoted(name));
      } else if (is_temporary(rest) && !wants_temporary) {
        detection_.unplaced.push_back({entry, "it is unfinished"});
      } else {
        scene_->positions[entry] = Span::of(start + fit->position.begin, start + fit->position.end);
        draft_for_match(rest.substr(0, fit->position.begin), pattern.scale())
            .entries.push_back(entry);
      }
    }
  }

  void gather(Group group) {
    const std::string_view excluded = why_excluded(group.stem(scene_->names, 0));
    if (!excluded.empty()) return leave(group, excluded);
    if (group.width == 0) return leave(group, "it has no number or date");
    const Table table(scene_->names, group);
    if (layouts_.gather(table, drafts_, detection_)) return;
    const std::optional<Interpretation> reading = interpret(table);
    if (!reading || !gather_by_columns(table, *reading)) unclear_.push_back(std::move(group));
  }

  Detection finish() {
    place_drafts();
    for (const Group& group : unclear_) gather_unclear(group);
    place_drafts();
    for (Found& found : std::exchange(detection_.found, {})) {
      std::optional<Doubt> doubt = vouch_for(found);
      if (!doubt) {
        detection_.found.push_back(std::move(found));
        continue;
      }
      doubt->entries = found.series.entries;
      doubt->found = std::move(found);
      detection_.doubts.push_back(std::move(*doubt));
    }
    return std::move(detection_);
  }

 private:
  void place_drafts() {
    for (auto& [name, draft] : std::exchange(drafts_, {})) {
      if (draft.found.series.scale == Scale::date) {
        place_dates(std::move(draft), *scene_, naming_->date_order, *zone_, detection_);
      } else {
        place_numbers(std::move(draft), *scene_, detection_);
      }
    }
  }

  /// Names with no clear position of their own can still be more files of a series beside them.
  void gather_unclear(const Group& group) {
    const Table table(scene_->names, group);
    const auto borrowed = interpret_beside(table, detection_.found);
    if (borrowed && gather_by_columns(table, *borrowed)) return;
    Doubt doubt = explain_unclear(table, interpret(table));
    if (doubt.cause.empty()) return leave(group, "it has no number or date");
    doubt.entries = group.entries;
    detection_.doubts.push_back(std::move(doubt));
  }

  std::optional<Doubt> vouch_for(Found& found) const {
    if (!naming_->match.empty()) {
      found.series.evidence = "--match says so";
    } else if (found.layout != nullptr) {
      found.series.layout = found.layout->name;
      found.series.evidence = "the layout is known";
    } else {
      return weigh_evidence(found, *scene_);
    }
    return std::nullopt;
  }

  /// With `each_series`, what precedes the position tells the series apart.
  Draft& draft_for_match(std::string_view head, Scale scale) {
    const std::string& match = naming_->match;
    if (!naming_->each_series && !drafts_.empty()) return drafts_.begin()->second;
    const std::string name = naming_->each_series ? text::glob_literal(head) +
                                                        match.substr(match.find(placeholder(scale)))
                                                  : match;
    Draft& draft = drafts_[name];
    draft.found.series.name = name;
    draft.found.series.scale = scale;
    draft.found.series.basis = Basis::match;
    return draft;
  }

  /// False, with nothing gathered, if each name would be a series of its own.
  bool gather_by_columns(const Table& table, const Interpretation& reading) {
    const Group& group = table.group();
    const Column& column = table.columns()[reading.position];
    const bool splits = reading.splits(table);
    std::set<std::string> patterns;
    for (std::size_t row = 0; splits && row < group.size() && patterns.size() == row; ++row) {
      patterns.insert(reading.pattern(table, row));
    }
    if (splits && patterns.size() == group.size()) return false;

    Draft* draft = nullptr;
    for (std::size_t row = 0; row < group.size(); ++row) {
      const Span span = table.span(row, column);
      if (draft == nullptr || splits) {
        const std::string name = reading.pattern(table, row);
        draft = &drafts_[name];
        draft->found.series.name = name;
        draft->found.series.scale = column.is_time() ? Scale::date : Scale::steps;
        draft->found.role = column.role;
        draft->has_decimals =
            column.role == Role::time || span.begin == text::start_of_last_part(table.stem(row));
      }
      scene_->positions[group.entries[row]] =
          column.is_time() ? whole_time(table.stem(row), span) : span;
      draft->entries.push_back(group.entries[row]);
    }
    return true;
  }

  /// `20260301-0200Z` and `20260301-0200PM` go on past their last digit.
  static Span whole_time(std::string_view stem, Span span) {
    if (!text::is_letter(text::char_at(stem, span.end)) &&
        !text::is_letter(text::char_at(stem, span.end + 1)))
      return span;
    if (text::end_of_digits(stem, span.begin) - span.begin != 8) return span;
    const auto date = date_at(stem, span.begin, Reading::ymd, Years::modern);
    const bool has_more = date && date->end > span.end && text::is_letter(stem[date->end - 1]);
    return has_more ? Span::of(span.begin, date->end) : span;
  }

  void leave(const Group& group, std::string_view cause) {
    for (const Entry entry : group.entries) detection_.unplaced.push_back({entry, cause});
  }

  Scene* scene_;
  const Naming* naming_;
  const Zone* zone_;
  LayoutMatcher layouts_;
  Drafts drafts_;
  std::vector<Group> unclear_;
  Detection detection_;
};

}  // namespace

Detection detect_series(Scene& scene, const Naming& naming, const Zone& zone) {
  Detector detector(scene, naming, zone);
  if (naming.match.empty()) {
    for (Group& group : group_by_shape(scene.names)) detector.gather(std::move(group));
  } else {
    detector.gather_by_pattern();
  }
  return detector.finish();
}

}  // namespace evenkeep::prune
