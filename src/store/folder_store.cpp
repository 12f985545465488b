// One folder of another store, as a store of its own.

#include <evenkeep/store.hpp>

#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

class FolderStore final : public Store {
 public:
  FolderStore(Store& parent, std::string folder) : parent_(&parent), folder_(std::move(folder)) {}

  [[nodiscard]] Abilities abilities() const override { return parent_->abilities(); }
  [[nodiscard]] std::string locate(const std::string& path) const override {
    return parent_->locate(full(path));
  }
  std::optional<std::vector<Child>> list(const std::string& folder) override {
    return parent_->list(full(folder));
  }
  std::optional<Status> status(const std::string& path) override {
    return parent_->status(full(path));
  }
  std::optional<std::string> read(const std::string& path) override {
    return parent_->read(full(path));
  }
  ReadRange open_ranges(const std::string& path) override {
    return parent_->open_ranges(full(path));
  }
  std::optional<Link> follow(const std::string& path) override {
    std::optional<Link> found = parent_->follow(full(path));
    if (!found || folder_.empty()) return found;
    const std::string start = folder_ + '/';
    std::erase_if(found->reaches,
                  [&](const std::string& each) { return !each.starts_with(start); });
    for (std::string& each : found->reaches) each.erase(0, start.size());
    return found;
  }
  Guard lock(const std::string& folder, const OnWait& on_wait) override {
    return parent_->lock(full(folder), on_wait);
  }
  void write(const std::string& path, const std::string& text) override {
    parent_->write(full(path), text);
  }
  void copy(const std::string& from, const std::string& to) override {
    parent_->copy(full(from), full(to));
  }
  void link(const std::string& path, const std::string& text) override {
    parent_->link(full(path), text);
  }
  void make_folder(const std::string& path) override { parent_->make_folder(full(path)); }
  bool rename(const std::string& from, const std::string& to) override {
    return parent_->rename(full(from), full(to));
  }
  void remove_files(const std::vector<std::string>& paths) override {
    parent_->remove_files(all_full(paths));
  }
  void remove_folders(const std::vector<std::string>& paths) override {
    parent_->remove_folders(all_full(paths));
  }
  void sync(const std::string& folder) override { parent_->sync(full(folder)); }

 private:
  [[nodiscard]] std::string full(const std::string& path) const {
    return text::joined(folder_, path);
  }
  [[nodiscard]] std::vector<std::string> all_full(std::vector<std::string> paths) const {
    for (std::string& path : paths) path = full(path);
    return paths;
  }

  Store* parent_;
  std::string folder_;
};

}  // namespace

std::unique_ptr<Store> open_store(Store& parent, const std::string& folder) {
  return std::make_unique<FolderStore>(parent, folder);
}

}  // namespace evenkeep::prune
