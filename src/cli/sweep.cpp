// `prune` for several folders or a tree of them: a line for each run, and one bad run stops no
// other.

#include <future>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"
#include "text/sizes.hpp"

namespace evenkeep::cli {
namespace {

class Sweep {
 public:
  explicit Sweep(const PruneOptions& options) : options_(&options), progress_(!options.quiet) {}

  void take(const std::string& location) {
    std::unique_ptr<prune::Store> store;
    try {
      store = prune::open_store(location);
      if (!options_->recursive && !prune::declares_tree(*store, options_->policy.naming))
        return prune_run(*store, options_->policy);
      const auto runs = prune::find_runs(*store, options_->policy.naming, [&](std::size_t folders) {
        progress_.show("looking for runs: {} folders", folders);
      });
      // A declared tree may well have no run yet.
      if (runs.empty() && !prune::declares_tree(*store, options_->policy.naming))
        leave(store->locate(""),
              "it holds no known layout at any depth; name the checkpoints with --match", true);
      take_runs(location, *store, runs);
    } catch (const prune::Error& failure) {
      // A location that could not be opened may hold credentials, which its subject does not.
      leave(store ? store->locate("") : failure.subject(), failure.what(), true);
    }
  }

  int finish() {
    progress_.clear();
    if (options_->json) {
      out_.print("{}\n],\n\"applied\": {}, \"kept\": {}, \"removed\": {}, \"bytes_freed\": {}}}\n",
                 pruned_ + skipped_ == 0 ? "{\"runs\": [" : "", options_->apply, total_.kept,
                 total_.removed, total_.bytes_freed);
    } else if (!options_->quiet) {
      out_.print(
          fmt::runtime(options_->apply ? "In {} run{}: removed {}, kept {}, freed {}; {} skipped.\n"
                                       : "In {} run{}: would remove {}, keep {} and free {}; {} "
                                         "skipped. Add --apply to do it.\n"),
          pruned_, pruned_ == 1 ? "" : "s", total_.removed, total_.kept,
          text::bytes_text(total_.bytes_freed), skipped_);
    }
    out_.flush();
    // 2 promises that nothing was deleted.
    if (has_failed_) return pruned_ == 0 ? 2 : 1;
    return 0;
  }

 private:
  void take_runs(const std::string& location, prune::Store& root,
                 const std::vector<prune::Run>& runs) {
    // A dry run changes nothing, so the plans of the next few runs can be made meanwhile. With
    // --apply each plan is made under its run's lock, just before it is carried out.
    constexpr std::size_t plans_ahead = 4;
    const bool plans_early = !options_->apply && root.abilities().real_folders;
    std::vector<std::future<prune::Plan>> plans(runs.size());
    std::size_t started = 0;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      for (; plans_early && started < std::min(i + plans_ahead, runs.size()); ++started) {
        if (!runs[started].skipped.empty()) continue;
        plans[started] = std::async([this, &location, &run = runs[started]] {
          const auto own_root = prune::open_store(location);  // A store serves one thread.
          return prune::plan(*prune::open_store(*own_root, run.folder), policy_for(run));
        });
      }
      progress_.show("run {} of {}", i + 1, runs.size());
      take_run(root, runs[i], std::move(plans[i]));
    }
  }

  [[nodiscard]] prune::Options policy_for(const prune::Run& run) const {
    prune::Options policy = options_->policy;
    policy.naming.layouts_only = true;
    policy.naming.inherited = run.declaration;
    policy.pins.insert(policy.pins.end(), run.pins.begin(), run.pins.end());
    return policy;
  }

  void take_run(prune::Store& root, const prune::Run& run, std::future<prune::Plan> early) try {
    if (!run.skipped.empty()) return leave(root.locate(run.folder), run.skipped, run.failed);
    const std::unique_ptr<prune::Store> store = prune::open_store(root, run.folder);
    if (early.valid()) return carry_out(*store, early.get(), std::nullopt);
    prune_run(*store, policy_for(run));
  } catch (const prune::Error& failure) {
    // Names may fit a layout, and yet hold only samples or logs. Nobody asked for those.
    const bool is_no_run =
        failure.kind() == prune::Error::Kind::no_evidence && options_->policy.naming.match.empty();
    leave(root.locate(run.folder), failure.what(), !is_no_run);
  }

  void prune_run(prune::Store& store, const prune::Options& policy) {
    const std::optional<prune::Turn> turn =
        options_->apply ? std::optional(take_turn(store)) : std::nullopt;
    prune::Options asked = policy;
    asked.on_progress = progress_.of_reading();
    carry_out(store, prune::plan(store, asked), turn);
  }

  /// Without a turn it only reports.
  void carry_out(prune::Store& store, const prune::Plan& plan,
                 const std::optional<prune::Turn>& turn) {
    const std::string where = text::printable(store.locate("")) + ": ";
    progress_.clear();
    report::write_warnings(plan, options_->apply, where, messages_);
    messages_.flush();
    const prune::Result result = turn ? prune::apply(*turn, plan) : prune::forecast(plan);
    report::write_errors(result, where, messages_);
    messages_.flush();
    if (options_->json) {
      start_record(store.locate(""));
      report::write_json(plan, result, out_ << R"("skipped": null, "report": )");
      out_ << "}";
    } else if (!options_->quiet) {
      out_ << where << report::summary_of(plan, result) << (plan.abandoned_bytes > 0 ? " " : "\n");
      report::write_abandoned(plan, out_);
    }
    if (turn || progress_.is_wanted()) out_.flush();
    ++pruned_;
    has_failed_ = has_failed_ || !result.errors.empty();
    total_.kept += result.kept;
    total_.removed += result.removed;
    total_.bytes_freed += result.bytes_freed;
  }

  void leave(const std::string& folder, const std::string& cause, bool is_failure) {
    progress_.clear();
    if (options_->json) {
      start_record(folder);
      out_.print(R"("skipped": {}, "report": null}})", text::json_string(cause));
    }
    if (is_failure || (!options_->json && !options_->quiet)) {
      (is_failure ? messages_ << "evenkeep: " : out_)
          .print("{}: skipped: {}\n", text::printable(folder), text::printable_lines(cause));
    }
    out_.flush();
    messages_.flush();
    ++skipped_;
    has_failed_ = has_failed_ || is_failure;
  }

  void start_record(const std::string& folder) {
    out_.print("{}\n{{\"folder\": {}, ", pruned_ + skipped_ == 0 ? "{\"runs\": [" : ",",
               text::json_string(folder));
  }

  const PruneOptions* options_;
  Progress progress_;
  report::Output out_{stdout};
  report::Output messages_{stderr};
  prune::Result total_;
  std::size_t pruned_ = 0;
  std::size_t skipped_ = 0;
  bool has_failed_ = false;
};

}  // namespace

int run_sweep(const PruneOptions& options) {
  Sweep sweep(options);
  for (const std::string& location : options.folders) sweep.take(location);
  return sweep.finish();
}

}  // namespace evenkeep::cli
