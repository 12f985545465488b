#include "cli/pruning.hpp"

#include <fmt/core.h>

#include "text/escape.hpp"

namespace evenkeep::cli {

Pruning::Pruning(const std::filesystem::path& path, const PolicyOptions& options, Mode mode) {
  if (mode == Mode::apply) remover_.emplace(path).restore_interrupted();
  folder_ = inventory::read_folder(path, options.names);
  verdict_ = decide(folder_.inventory, options);
}

Outcome Pruning::carry_out() const {
  if (!remover_) return {};
  Outcome outcome{true, {}, {}};
  for (const Decision& decision : verdict_.decisions) {
    const inventory::Series& series = *decision.series;
    for (std::size_t i = 0; i < series.checkpoints.size(); ++i) {
      if (decision.keeps(i)) continue;
      const auto entries = series.entries_of(series.checkpoints[i]);
      try {
        remover_->hide(folder_, entries);
      } catch (const std::runtime_error& error) {
        outcome.stuck.push_back(&series.checkpoints[i]);
        outcome.errors.push_back(fmt::format("cannot remove {}: {}",
                                             text::quoted(folder_.inventory.names[entries.front()]),
                                             text::printable(error.what())));
      }
    }
  }
  for (std::string& failure : remover_->empty_trash()) outcome.errors.push_back(std::move(failure));
  return outcome;
}

}  // namespace evenkeep::cli
