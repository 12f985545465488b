#pragma once

// A store in memory that fails on demand.

#include <evenkeep/prune.hpp>
#include <map>
#include <set>

#include "text/paths.hpp"

namespace evenkeep::testing {

using namespace prune;

class MemoryStore final : public Store {
 public:
  struct Node {
    Status status;
    /// A file's contents or a link's text. A file's size may be greater.
    std::string text{};
  };
  using Nodes = std::map<std::string, Node>;

  /// Fails one call, and with `lasts` all after it too, which is what a kill looks like.
  struct Fault {
    std::size_t call = SIZE_MAX;
    Error::Kind kind = Error::Kind::failed;
    bool lasts = false;
  };

  Nodes nodes;
  Abilities can{true, true, true};
  Fault fault;
  /// Verbs that always fail, and how.
  std::map<std::string, Error::Kind> broken;
  std::size_t calls = 0;
  double clock = 1'780'000'000;

  /// Makes a file, and the folders above it.
  void put(const std::string& path, std::uint64_t size, const std::string& text = "") {
    make_parents(path);
    nodes[path] = {{.id = ++ids_, .size = size, .bytes = size, .modified = clock}, text};
  }
  void put(const std::string& path, const std::string& text) { put(path, text.size(), text); }
  void put_link(const std::string& path, const std::string& text) {
    put(path, 0, text);
    nodes[path].status.type = Status::Type::link;
  }
  [[nodiscard]] std::set<std::string> files() const {
    std::set<std::string> paths;
    for (const auto& [path, node] : nodes) {
      if (node.status.type != Status::Type::folder) paths.insert(path);
    }
    return paths;
  }
  [[nodiscard]] std::set<std::string> top() const {
    std::set<std::string> names;
    for (const auto& [path, node] : nodes) names.insert(path.substr(0, path.find('/')));
    return names;
  }

  [[nodiscard]] Abilities abilities() const override { return can; }
  [[nodiscard]] std::string locate(const std::string& path) const override {
    return text::joined("memory", path);
  }

  std::optional<std::vector<Child>> list(const std::string& folder) override {
    look("list");
    if (!folder.empty() && !nodes.contains(folder)) return std::nullopt;
    std::vector<Child> children;
    for (const std::string& path : under(folder)) {
      if (text::parent_of(path) == folder)
        children.push_back({std::string(text::last_part(path)), nodes[path].status});
    }
    return children;
  }
  std::optional<Status> status(const std::string& path) override {
    look("status");
    return nodes.contains(path) ? std::optional(nodes[path].status) : std::nullopt;
  }
  std::optional<std::string> read(const std::string& path) override {
    look("read");
    return nodes.contains(path) ? std::optional(nodes[path].text) : std::nullopt;
  }
  /// Zeros follow the text.
  ReadRange open_ranges(const std::string& path) override {
    look("read");
    if (!nodes.contains(path)) throw Error(Error::Kind::unreadable, path, "it is gone");
    return [this, node = nodes[path]](std::uint64_t offset, std::span<char> buffer) {
      look("read");
      const std::uint64_t left = node.status.size - std::min(offset, node.status.size);
      buffer = buffer.first(std::min<std::uint64_t>(buffer.size(), left));
      std::ranges::fill(buffer, '\0');
      if (offset < node.text.size()) node.text.copy(buffer.data(), buffer.size(), offset);
      return buffer.size();
    };
  }
  /// Links here lead from the root.
  std::optional<Link> follow(const std::string& path) override {
    look("follow");
    const std::string target = nodes.at(path).text;
    Link found{target, {}, !nodes.contains(target)};
    for (std::string_view part = target; !part.empty(); part = text::parent_of(part))
      found.reaches.emplace(found.reaches.begin(), part);
    return found;
  }
  Guard lock(const std::string& /*folder*/, const OnWait& /*on_wait*/) override {
    change("lock");
    return {};
  }
  void write(const std::string& path, const std::string& text) override {
    change("write");
    clock += 1;
    put(path, text);
  }
  void copy(const std::string& from, const std::string& to) override {
    change("copy");
    clock += 1;
    put(to, nodes.at(from).status.size, nodes.at(from).text);
  }
  void link(const std::string& path, const std::string& text) override {
    change("link");
    clock += 1;
    put_link(path, text);
  }
  void make_folder(const std::string& path) override {
    change("make_folder");
    make_parents(path + '/');
  }
  bool rename(const std::string& from, const std::string& to) override {
    change("rename");
    if (!nodes.contains(from)) return false;
    std::vector<std::string> paths = under(from);
    paths.push_back(from);
    for (const std::string& path : paths) {
      if (!can.atomic_renames) change("rename");
      make_parents(to + path.substr(from.size()));
      nodes[to + path.substr(from.size())] = nodes.extract(path).mapped();
    }
    return true;
  }
  void remove_files(const std::vector<std::string>& paths) override {
    for (const std::string& path : paths) {
      change("remove");
      nodes.erase(path);
    }
  }
  void remove_folders(const std::vector<std::string>& paths) override {
    for (const std::string& path : paths) {
      change("remove");
      if (!under(path).empty()) throw Error(Error::Kind::failed, path, "it is not empty");
      nodes.erase(path);
    }
  }
  void sync(const std::string& /*folder*/) override { change("sync"); }

 private:
  [[nodiscard]] std::vector<std::string> under(const std::string& folder) const {
    const std::string start = folder.empty() ? "" : folder + '/';
    std::vector<std::string> paths;
    for (auto at = nodes.lower_bound(start); at != nodes.end() && at->first.starts_with(start);
         ++at)
      paths.push_back(at->first);
    return paths;
  }
  void make_parents(std::string_view path) {
    for (path = text::parent_of(path); !path.empty(); path = text::parent_of(path)) {
      nodes.try_emplace(std::string(path),
                        Node{{.type = Status::Type::folder, .id = ++ids_, .modified = clock}});
    }
  }
  void step(const std::string& verb, Error::Kind kind) {
    const std::size_t call = calls++;
    if (broken.contains(verb)) throw Error(broken[verb], verb, "cannot " + verb);
    if (call == fault.call || (fault.lasts && call > fault.call))
      throw Error(kind, verb, "cannot " + verb);
  }
  void look(const std::string& verb) { step(verb, Error::Kind::unreadable); }
  void change(const std::string& verb) { step(verb, fault.kind); }

  std::uint64_t ids_ = 0;
};

/// For each name in a series, why it stays or goes.
inline std::map<std::string, std::string> reasons_in(const Plan& plan) {
  std::map<std::string, std::string> reasons;
  for (const Series& series : plan.series) {
    for (const Checkpoint& checkpoint : series.checkpoints) {
      for (const Entry entry : series.entries_of(checkpoint))
        reasons[std::string(plan.names[entry])] = checkpoint.why();
    }
  }
  return reasons;
}

inline Result prune_now(Store& store, const Options& options) {
  const Turn turn(store);
  return apply(turn, plan(store, options));
}

}  // namespace evenkeep::testing
