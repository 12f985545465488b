// Walks a tree for the folders that `--recursive` may prune.

#include <set>

#include "declare/marks.hpp"
#include "declare/place.hpp"
#include "entry/declared.hpp"
#include "guess/guess.hpp"
#include "store/own_names.hpp"
#include "store/tree.hpp"

namespace evenkeep::prune {
namespace {

/// The declaration of a tree, as text and parsed.
struct Inherited {
  std::string text;
  std::vector<DeclaredSeries> series;
};

class RunFinder {
 public:
  RunFinder(Store& store, const Naming& naming, const std::function<void(std::size_t)>& on_folder)
      : store_(&store), naming_(&naming), on_folder_(&on_folder) {}

  void visit(const std::string& path, Inherited inherited) {
    ++folders_;
    if (*on_folder_) (*on_folder_)(folders_);
    std::vector<std::string> inner;
    try {
      inner = look_at(path, inherited);
    } catch (const Error& failure) {
      if (path.empty()) throw;
      runs_.push_back({path, failure.what(), true, {}});
    }
    for (const std::string& each : inner) visit(each, inherited);
  }

  /// A link anywhere in the tree keeps its target, as `sweep/best` does.
  std::vector<Run> finish() {
    follow_links_in_checkpoints();
    for (const auto& [reached, link] : reached_) {
      const auto run = members_.find(reached);
      if (run == members_.end()) continue;
      Run& holder = runs_[run->second];
      // A run's own links are its plan's business.
      const std::size_t start = holder.folder.empty() ? 0 : holder.folder.size() + 1;
      if (link != holder.folder) holder.pins.push_back(text::glob_literal(reached.substr(start)));
    }
    return std::move(runs_);
  }

 private:
  /// Adds the folder if it is a run, and returns the folders in it that may hold others.
  std::vector<std::string> look_at(const std::string& path, Inherited& inherited) {
    const std::unique_ptr<Store> store = open_store(*store_, path);
    const std::optional<std::string> own =
        naming_->config.empty() ? own_declaration(*store) : std::nullopt;
    const Declaration file =
        own ? parse_declaration(*own, store->locate(std::string(own::declaration))) : Declaration();
    if (own && file.recursive) inherited = {*own, file.series};
    std::vector<DeclaredSeries> series = own ? file.series : inherited.series;
    if (!naming_->match.empty()) series = {{.match = {naming_->match}}};

    Names names;
    const auto enters = folders_in_patterns(series.empty() ? guess::with_all_layouts({}) : series);
    Folder folder(*store, names, enters);
    Run run{path, "", false, {}, inherited.text};
    const bool is_declared = own && !file.recursive;
    std::vector<bool> is_closed(names.size());
    if (add_members(run, folder, std::move(series), is_closed) || is_declared) run.skipped.clear();
    if (is_declared || !run.skipped.empty() || std::ranges::count(is_closed, true) > 0)
      runs_.push_back(std::move(run));

    std::vector<std::string> inner;
    for (Entry entry = 0; entry < names.size(); ++entry) {
      const std::string name(names[entry]);
      const Status& status = folder.status(entry);
      if (status.type == Status::Type::link) follow(text::joined(path, name), path);
      const bool is_aside = name.starts_with('.') || name == own::abandoned ||
                            marks::is_system_folder(name) || marks::is_temporary(name);
      if (!folder.is_folder(entry) || status.is_mount || is_aside) continue;
      if (is_closed[entry] || guess::may_be_checkpoint(name)) {
        checkpoints_.push_back(text::joined(path, name));
        runs_of_checkpoints_.push_back(path);
      } else if (name.find('/') == name.npos && !enters(name)) {
        inner.push_back(text::joined(path, name));
      }
    }
    return inner;
  }

  /// Returns whether the folder has a series that may be pruned, and otherwise says why not.
  bool add_members(Run& run, Folder& folder, std::vector<DeclaredSeries> series,
                   std::vector<bool>& is_closed) {
    const guess::Request request{folder.names(), &folder, *naming_, "", "", 0};
    Placement placement;
    try {
      if (series.empty()) series = guess::recognise_run(request, run.skipped);
      if (!naming_->match.empty()) guess::settle_date_format(series.front(), request);
      placement = place(folder.names(), series);
    } catch (const Error& failure) {
      if (failure.kind() != Error::Kind::ambiguous) throw;
      runs_.push_back(run);  // Planning will say what is unclear about it.
    }
    for (const Series& each : placement.series) {
      for (const Entry entry : each.entries) {
        is_closed[entry] = true;
        members_[text::joined(run.folder, folder.names()[entry])] = runs_.size();
      }
    }
    return !placement.series.empty();
  }

  /// A checkpoint that cannot be read is reported by its own run's plan.
  void follow_links_in_checkpoints() {
    if (!store_->abilities().real_folders) return;
    const std::vector<Store::Paths> links = store_->links_under(checkpoints_);
    for (std::size_t i = 0; i < links.size(); ++i) {
      for (const std::string& link : links[i]) follow(link, runs_of_checkpoints_[i]);
    }
  }

  void follow(const std::string& path, const std::string& run) try {
    const Link link = store_->follow(path).value_or(Link());
    for (const std::string& reached : link.reaches) reached_.emplace(reached, run);
  } catch (const Error& failure) {
    runs_.push_back({path, failure.what(), true, {}});
  }

  Store* store_;
  const Naming* naming_;
  const std::function<void(std::size_t)>* on_folder_;
  std::size_t folders_ = 0;
  std::vector<Run> runs_;
  /// For the path of each checkpoint, its run.
  std::map<std::string, std::size_t> members_;
  /// The folders that are or may be checkpoints, and for each the folder that it was met from.
  Store::Paths checkpoints_;
  Store::Paths runs_of_checkpoints_;
  /// Where links lead, each with the folder that it was met from.
  std::set<std::pair<std::string, std::string>> reached_;
};

}  // namespace

std::vector<Run> find_runs(Store& store, const Naming& naming,
                           const std::function<void(std::size_t)>& on_folder) {
  RunFinder finder(store, naming, on_folder);
  Naming from_above = naming;
  if (naming.inherited.empty()) from_above.inherited = declaration_above(store);
  finder.visit("", {from_above.inherited,
                    declaration_for(nullptr, from_above).value_or(Declaration()).series});
  return finder.finish();
}

}  // namespace evenkeep::prune
