// A bucket as a store. One listing of every key answers all questions about names, sizes and times,
// and each change is made to that copy too. After a change that failed, the bucket is listed again.
//
// Other tools mark a folder `a` with an empty object: `a/`, `a` or `a_$folder$`. A marker is never
// shown, and goes with its folder.

#include <map>
#include <set>

#include "store/errors.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

class ObjectStore final : public Store {
 public:
  explicit ObjectStore(std::unique_ptr<Bucket> bucket) : bucket_(std::move(bucket)) {}

  [[nodiscard]] Abilities abilities() const override { return {.readers = bucket_->readers()}; }
  [[nodiscard]] std::string locate(const std::string& path) const override {
    return text::joined(bucket_->location(), path);
  }

  std::optional<std::vector<Child>> list(const std::string& folder) override {
    const std::string start = folder.empty() ? "" : folder + '/';
    const Objects& all = objects();
    std::vector<Child> children;
    for (auto at = all.lower_bound(start); at != all.end() && at->first.starts_with(start);) {
      const std::size_t slash = at->first.find('/', start.size());
      const std::string path = at->first.substr(0, slash);
      if (slash != std::string::npos) {
        children.push_back({path.substr(start.size()), {.type = Status::Type::folder}});
        at = all.lower_bound(path + char{'/' + 1});
        continue;
      }
      if (!is_folder(path)) children.push_back({path.substr(start.size()), at->second});
      ++at;
    }
    if (children.empty()) return std::nullopt;
    return children;
  }

  std::optional<Status> status(const std::string& path) override {
    if (is_folder(path)) return Status{.type = Status::Type::folder};
    const auto found = objects().find(path);
    return found != objects().end() ? std::optional(found->second) : std::nullopt;
  }

  std::optional<std::string> read(const std::string& path) override {
    const auto found = objects().find(path);
    if (found == objects().end()) return std::nullopt;
    std::string text = found->second.size > 0 ? bucket_->read(path) : "";
    if (!text.empty() || found->second.size == 0) return text;
    throw error(Error::Kind::unreadable, locate(path), "cannot read {}: it was listed, but is gone",
                text::quoted(locate(path)));
  }

  ReadRange open_ranges(const std::string& path) override { return bucket_->open_ranges(path); }

  std::optional<Link> follow(const std::string& /*link*/) override { return std::nullopt; }

  /// Buckets have no locks. Pruners that run at once agree on what stays, and may finish each
  /// other's removals. A folder's turn keeps the listing, so that a whole tree needs only one.
  Guard lock(const std::string& folder, const OnWait& /*on_wait*/) override {
    if (folder.empty()) is_listed_ = false;
    return {};
  }

  void write(const std::string& path, const std::string& text) override {
    change([&] { bucket_->write(path, text); });
    objects_[path] = {.size = text.size(), .bytes = text.size()};
  }
  void copy(const std::string& from, const std::string& to) override {
    change([&] { bucket_->copy(from, to); });
    objects_[to] = objects_[from];
  }
  void link(const std::string& path, const std::string& /*text*/) override {
    throw error(Error::Kind::unsupported, locate(path), "cannot make {} a link: a bucket has none",
                text::quoted(locate(path)));
  }
  void make_folder(const std::string& /*path*/) override {}

  bool rename(const std::string& from, const std::string& to) override {
    std::vector<std::string> endings;
    for (auto at = objects().lower_bound(from + '/');
         at != objects_.end() && at->first.starts_with(from + '/'); ++at) {
      endings.push_back(at->first.substr(from.size()));
    }
    if (endings.empty() && objects_.contains(from)) endings.emplace_back();
    if (endings.empty()) return false;
    change([&] { bucket_->move(from, to, endings); });
    for (const std::string& ending : endings) {
      objects_[to + ending] = objects_.extract(from + ending).mapped();
    }
    if (endings.front().empty()) return true;
    std::set<std::string> emptied;
    for (const std::string& ending : endings) {
      for (std::string_view inner = ending; !inner.empty();)
        emptied.insert(from + std::string(inner = text::parent_of(inner)));
    }
    remove_folders({emptied.begin(), emptied.end()});
    return true;
  }

  void remove_files(const std::vector<std::string>& paths) override {
    if (!paths.empty()) change([&] { bucket_->remove(paths); });
    for (const std::string& path : paths) objects_.erase(path);
  }
  void remove_folders(const std::vector<std::string>& paths) override {
    objects();
    std::set<std::string> folders(paths.begin(), paths.end());
    for (const std::string& path : paths) {
      // Those inside it that have only a marker were never shown.
      for (auto at = marked_.lower_bound(path + '/');
           at != marked_.end() && at->starts_with(path + '/'); at = marked_.erase(at)) {
        if (!is_folder(*at)) folders.insert(*at);
      }
    }
    std::vector<std::string> markers;
    for (const std::string& folder : folders) {
      if (objects_.contains(folder)) markers.push_back(folder);
      if (hadoop_marked_.erase(folder) > 0) markers.push_back(folder + std::string(hadoop_ending));
    }
    remove_files(markers);
    if (!folders.empty())
      change([&] { bucket_->remove_folders({folders.rbegin(), folders.rend()}); });
  }
  void sync(const std::string& /*folder*/) override {}

 private:
  using Objects = std::map<std::string, Status>;
  static constexpr std::string_view hadoop_ending = "_$folder$";

  const Objects& objects() {
    if (is_listed_) return objects_;
    objects_.clear();
    marked_.clear();
    hadoop_marked_.clear();
    for (Bucket::Object& object : bucket_->list().value_or(std::vector<Bucket::Object>())) {
      if (object.size == 0 && note_marker(object.key)) continue;
      if (!is_plain(object.key)) {
        throw invalid(object.key, "the key {} in {} is no plain path; rename it",
                      text::quoted(object.key), text::quoted(locate("")));
      }
      objects_[std::move(object.key)] = {
          .size = object.size, .bytes = object.size, .modified = object.modified};
    }
    is_listed_ = true;
    return objects_;
  }

  /// False if an empty object with this key is a file.
  bool note_marker(const std::string& key) {
    const bool is_hadoops = key.ends_with(hadoop_ending);
    if (!is_hadoops && !key.ends_with('/')) return false;
    const std::string folder = key.substr(0, key.size() - (is_hadoops ? hadoop_ending.size() : 1));
    if (is_plain(folder)) marked_.insert(folder);
    if (is_plain(folder) && is_hadoops) hadoop_marked_.insert(folder);
    return true;
  }

  static bool is_plain(const std::string& key) {
    return text::is_inside_root(key) && !key.ends_with('/') && key.find("//") == std::string::npos;
  }

  bool is_folder(const std::string& path) {
    const auto first = objects().lower_bound(path + '/');
    return first != objects_.end() && first->first.starts_with(path + '/');
  }

  template <class Work>
  void change(Work work) {
    objects();
    is_listed_ = false;  // It stays so if the work throws.
    work();
    is_listed_ = true;
  }

  std::unique_ptr<Bucket> bucket_;
  Objects objects_;
  /// The folders whose markers are not among the objects.
  std::set<std::string> marked_;
  std::set<std::string> hadoop_marked_;
  bool is_listed_ = false;
};

}  // namespace

std::unique_ptr<Store> open_store(std::unique_ptr<Bucket> bucket) {
  return std::make_unique<ObjectStore>(std::move(bucket));
}

}  // namespace evenkeep::prune
