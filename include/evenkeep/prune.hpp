#pragma once

// Thins out the checkpoints in a store. Link `evenkeep::prune`.
//
//     auto store = evenkeep::prune::open_store("runs/a");
//     auto plan = evenkeep::prune::plan(*store, {.keep = 8});  // Changes nothing.
//     auto result = evenkeep::prune::apply(*store, plan);      // Decides nothing.

#include <cstdio>
#include <evenkeep/plan.hpp>
#include <evenkeep/store.hpp>
#include <functional>
#include <variant>

namespace evenkeep::prune {

/// How to read a date such as 03-04-26.
enum class DateOrder : std::uint8_t { unknown, day_first, month_first, year_first };

/// A position given by the caller: a step, a decimal or Unix seconds, or text as the command takes
/// it, which is read in the way that suits the series.
using Point = std::variant<std::uint64_t, double, std::string>;

/// Where the declaration comes from. A folder's own `evenkeep.toml` is read unasked, and what is
/// set here overrides it. With no series from either, evenkeep guesses.
struct Naming {
  /// A glob over whole names with one `{step}`, `{hex}`, `{time}` or `{date}`, or empty.
  std::string match{};
  DateOrder date_order = DateOrder::unknown;
  /// The zone of times with no offset, such as `Europe/Berlin`. Empty for the local one.
  std::string zone{};
  /// Later dates are in the future, and stay. Nothing for the clock.
  std::optional<Point> now{};
  /// Prune each series of a folder on its own, rather than refusing a folder that has several.
  bool each_series = false;
  /// Every save got its name only once it was complete, so a smaller one is not half written.
  bool atomic_saves = false;
  /// Without `match`, take only a known layout whose contents look like checkpoints. This is for
  /// folders that nobody has picked, such as those of `find_runs`. With none, `plan` throws
  /// `no_evidence`.
  bool layouts_only = false;
  /// Names in a folder that are another program's. They are passed over, and so stay.
  std::vector<std::string> others{};
  /// The path of a local file to read in place of the folder's `evenkeep.toml`.
  std::string config{};
  /// The text of a declaration for a folder that has none, such as `Run::declaration`.
  std::string inherited{};
  /// The built-in layout that the series follows, such as `hugging-face`. Empty to recognise it.
  std::string layout{};
  /// Refuse rather than guess.
  bool no_guess = false;
  /// A `match` that fits nothing is a run that has not saved yet, and no error.
  bool allow_empty = false;
};

/// Which end of a metric is the best.
enum class Best : std::uint8_t {
  by_name,  ///< As is well known of names such as `val_loss` and `accuracy`.
  lowest,
  highest,
};

/// What is 0 or empty here is taken from the declaration. Pins are added to its own.
struct Options {
  /// As in `Policy`.
  std::size_t keep = 0;
  std::size_t keep_last = 0;
  std::size_t taper = 0;
  /// A distance between positions: steps, seconds, or text such as `90d`.
  std::optional<Point> max_age{};
  /// For each series, in bytes.
  std::optional<std::uint64_t> max_size{};
  /// Globs that fit a name, a tag or an id, or the number of a position.
  std::vector<std::string> pins{};
  /// Where the run began, or the text `first`. Nothing for 0, or for `first` if the series is
  /// dated.
  std::optional<Point> origin{};
  Naming naming{};
  /// Also keep so many with the best `metric`.
  std::size_t keep_best = 0;
  /// Its label in the names, or its key in the declared `state` file. Empty for the only one in
  /// the names, or else the loss.
  std::string metric{};
  Best best = Best::by_name;
  /// Also keep the first checkpoint at or after each multiple of this distance.
  std::optional<Point> keep_every{};
  std::optional<Verify> verify{};
  /// Also remove what is proven damaged, and is older than a whole one.
  bool remove_damaged = false;
  OnProgress on_progress{};
};

/// Finds the series in a store's root, decides what stays, and checks the checkpoints that the
/// decision rests on. It only reads. Throws an `Error` that is a refusal if anything is wrong,
/// unclear or unreadable.
[[nodiscard]] Plan plan(Store& store, const Options& options);

/// A plan that removes nothing, with the verdict and the holds of every checkpoint. It needs no
/// policy.
[[nodiscard]] Plan inspect(Store& store, const Options& options = {});

struct InitOptions {
  /// The policy to declare, and how to find the series.
  Options options{};
  /// The declaration is for every run below the folder.
  bool recursive = false;
  /// Replace the policy and the pins of a file that is there, rather than refuse. Its series stay,
  /// unless `options` names another.
  bool replace = false;
  /// If `keep_best` is to go by a JSON file in or beside each checkpoint: a glob that fits it.
  std::string state{};
  /// Patterns of files that go with a checkpoint, but that it does not need.
  std::vector<std::string> optional{};
};

/// What `init` would write: the text of the store's `evenkeep.toml`. It only reads, and refuses as
/// `plan` does.
[[nodiscard]] std::string plan_init(Store& store, const InitOptions& options);
/// Writes that, unless the file already says the same, and returns it.
std::string init(Store& store, const InitOptions& options);

/// The policy and the pins of the store's `evenkeep.toml`, or nothing if it has none.
[[nodiscard]] std::optional<Options> declared_options(Store& store);
/// Whether the declaration is that of a tree, whose runs `find_runs` gives.
[[nodiscard]] bool declares_tree(Store& store, const Naming& naming = {});

enum class Format : std::uint8_t { detect, restic, borg, zfs, names };

/// The same for a listing, whose ids another tool is to delete. `name` is for messages.
[[nodiscard]] Plan plan(std::FILE* listing, const std::string& name, Format format,
                        const Options& options);

/// The right to change a store. Take it before planning, and the plan is of a settled folder that
/// no other pruner touches. The store must outlive it.
class Turn {
 public:
  /// Waits for other pruners, then finishes or undoes what a killed one left half done. Throws an
  /// `Error` if it cannot, since the folder would then be misread.
  explicit Turn(Store& store, const OnWait& on_wait = {});

  [[nodiscard]] Store& store() const { return *store_; }

 private:
  Store* store_;
  Guard lock_;
};

/// What came of a plan.
struct Result {
  bool applied = false;
  std::size_t kept = 0;
  std::size_t removed = 0;
  std::uint64_t bytes_freed = 0;
  /// The first entry of each checkpoint that should have gone and is still there, ascending.
  std::vector<Entry> stuck;
  std::vector<std::string> errors;
};

/// What `apply` would report if nothing failed.
[[nodiscard]] Result forecast(const Plan& plan);

/// Removes what the plan does not keep. A checkpoint that has changed since stays, and all stay if
/// one that was to stay is gone. A failure is reported in the result, not thrown. After a kill or a
/// failure, a checkpoint is whole, or gone, or known to the next plan as half removed.
Result apply(const Turn& turn, const Plan& plan);
/// Takes a turn for just this, and throws as that does.
Result apply(Store& store, const Plan& plan);

/// One folder that `find_runs` has met.
struct Run {
  /// Its path in the store. Give `open_store(store, folder)` to `plan`.
  std::string folder;
  /// Why it is to be left alone, or empty.
  std::string skipped;
  /// Whether that is because it could not be read.
  bool failed = false;
  /// Add these to `Options::pins`: links elsewhere in the tree lead to them.
  std::vector<std::string> pins;
  /// Give this as `Naming::inherited`: it is that of the nearest tree above, or empty.
  std::string declaration{};
};

/// The folders under a store's root that hold a declaration, a known layout, or names that fit
/// `naming.match`, in order. It follows no link, and takes nothing inside a checkpoint for a run.
/// `on_folder` is told the progress.
[[nodiscard]] std::vector<Run> find_runs(Store& store, const Naming& naming,
                                         const std::function<void(std::size_t)>& on_folder = {});

}  // namespace evenkeep::prune
