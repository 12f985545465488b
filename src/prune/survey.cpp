#include "prune/survey.hpp"

#include "audit/audit.hpp"
#include "names/choose.hpp"
#include "names/detect.hpp"
#include "names/signs.hpp"
#include "store/errors.hpp"

namespace evenkeep::prune {

namespace {

/// Drops the series that `layouts_only` rules out, and throws with the reason if none is left.
void keep_only_layouts(Detection& detection, const Scene& scene, const std::string& where) {
  std::string cause;
  std::erase_if(detection.found, [&](const Found& each) {
    if (!why_not_unasked(each).empty()) return true;
    const std::optional<Doubt> doubt = sign_against(each, scene);
    if (doubt) cause = fmt::format("{} {}", text::shell_word(each.series.name), doubt->cause);
    return doubt.has_value();
  });
  detection.doubts.clear();
  if (detection.found.empty() && !cause.empty())
    throw error(Error::Kind::no_evidence, where, "{}", cause);
}

}  // namespace

std::string why_not_unasked(const Found& found) {
  if (found.series.basis == Basis::match) return {};
  if (found.layout == nullptr) {
    return fmt::format("{} is no known layout; name it with --match",
                       text::shell_word(found.series.name));
  }
  if (found.layout->are_results) {
    return fmt::format("the checkpoints of {} are results too; prune that folder by its name",
                       found.layout->name);
  }
  return {};
}

Survey::Survey(Store& store, Names& names, const Naming& naming, std::size_t harmless)
    : zone(naming.zone), folder(store, names, naming.others), scene{names, folder} {
  Detection detection = detect_series(scene, naming, zone);
  if (naming.layouts_only && naming.match.empty())
    keep_only_layouts(detection, scene, store.locate(""));
  warnings =
      choose_series(detection, scene,
                    {text::quoted(store.locate("")), naming.match, naming.each_series, harmless});
  found = std::move(detection.found);
  if (folder.has_unfinished_work()) {
    warnings.emplace_back("an earlier removal or rollback is not finished; --apply finishes it");
  }
  examine(scene, &folder, found, naming, warnings);
}

}  // namespace evenkeep::prune
