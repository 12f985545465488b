#include "prune/survey.hpp"

#include "audit/audit.hpp"
#include "names/choose.hpp"
#include "names/detect.hpp"
#include "names/signs.hpp"

namespace evenkeep::prune {

std::string why_not_unasked(const Found& found, const Scene& scene) {
  if (found.series.basis == Basis::match) return {};
  const std::string name = text::shell_word(found.series.name);
  if (found.layout == nullptr)
    return fmt::format("{} is no known layout; name it with --match", name);
  if (found.layout->are_results) {
    return fmt::format("the checkpoints of {} are results too; prune that folder by its name",
                       found.layout->name);
  }
  const std::optional<Doubt> doubt = sign_against(found, scene);
  return doubt ? fmt::format("{} {}", name, doubt->cause) : "";
}

Survey::Survey(Store& store, Names& names, const Naming& naming, std::size_t harmless)
    : zone(naming.zone), folder(store, names, naming.others), scene{names, folder} {
  Detection detection = detect_series(scene, naming, zone);
  if (naming.layouts_only && naming.match.empty()) {
    std::erase_if(detection.found,
                  [&](const Found& each) { return !why_not_unasked(each, scene).empty(); });
    detection.doubts.clear();
  }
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
