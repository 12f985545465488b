#pragma once

#include <algorithm>
#include <evenkeep/prune.hpp>

#include "fuzz.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"

/// No entry may be in two places, and the reports must be plain text.
inline void check_plan(const evenkeep::prune::Plan& plan) {
  using namespace evenkeep;
  std::vector<int> uses(plan.names.size());
  for (const auto& unplaced : plan.unplaced) insist(++uses.at(unplaced.entry) == 1);
  for (const prune::Series& series : plan.series) {
    for (const prune::Entry entry : series.entries) insist(++uses.at(entry) == 1);
    insist(std::ranges::any_of(series.checkpoints, &prune::Checkpoint::stays));
  }
  report::Output out;
  report::write_guess(plan, "", out);
  report::write_plan(plan, out);
  report::write_warnings(plan, false, "", out);
  report::write_json(plan, forecast(plan), out);
  const std::string report = out.take();
  insist(text::is_utf8(report) && report.find('\033') == std::string::npos);
}

inline evenkeep::prune::Options fuzz_options() {
  return {.keep = 2, .taper = 1, .naming = {.zone = "Europe/Berlin", .now = "2026-06-01"}};
}
