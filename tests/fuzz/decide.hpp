#pragma once

#include "cli/report.hpp"
#include "fuzz.hpp"
#include "text/escape.hpp"

/// Decides and reports. No entry may be in two places, and no series may lose its newest.
inline void decide_and_report(const evenkeep::inventory::Inventory& inventory) {
  using namespace evenkeep;
  cli::PolicyOptions options;
  options.keep = 3;
  options.now = "2026-06-01";
  const cli::Verdict verdict = cli::decide(inventory, options);
  std::vector<int> uses(inventory.names.size());
  for (const auto& unplaced : inventory.unplaced) insist(++uses.at(unplaced.entry) == 1);
  for (const cli::Decision& decision : verdict.decisions) {
    const inventory::Series& series = *decision.series;
    for (const inventory::Entry entry : series.entries) insist(++uses.at(entry) == 1);
    insist(series.checkpoints.empty() || decision.keeps(series.checkpoints.size() - 1));
  }
  cli::Output out;
  cli::write_plan(verdict, out);
  cli::write_json(verdict, {}, out);
  const std::string report = out.take();
  insist(text::is_utf8(report) && report.find('\033') == std::string::npos);
}
