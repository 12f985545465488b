// Finds links, and follows them. `realpath` gives only the end of the way, but a checkpoint that a
// link passes through is needed too.

#include "store/links.hpp"

#include <atomic>
#include <climits>
#include <future>

#include "store/posix.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// As many as Linux follows.
constexpr int most_hops = 40;

/// Nothing on failure, with the cause in `errno`, which is EINVAL for what is no link.
std::optional<std::string> text_of_link(const std::string& path) {
  std::string text(PATH_MAX, '\0');
  const ssize_t length = ::readlink(path.c_str(), text.data(), text.size());
  if (length < 0) return std::nullopt;
  return text.substr(0, static_cast<std::size_t>(length));
}

/// Most names are known to be files, and need no call of their own.
void add_links_under(int root, const std::string& folder, Store::Paths& links) {
  std::vector<posix::Listed> names;
  if (const posix::Descriptor opened(::openat(root, folder.c_str(), posix::folder_flags)); opened)
    names = posix::names_in(opened.get()).value_or(names);
  for (const posix::Listed& each : names) {
    if (each.is_file) continue;
    const std::string path = text::joined(folder, each.name);
    const std::optional<posix::Inode> inode = posix::inode_at(root, path.c_str());
    if (!inode || inode->status.is_mount) continue;
    if (inode->status.type == Status::Type::link) links.push_back(path);
    if (inode->status.type == Status::Type::folder) add_links_under(root, path, links);
  }
}

void add_links_under(Store& store, const std::string& folder, Store::Paths& links) try {
  for (const Child& child : store.list(folder).value_or(std::vector<Child>())) {
    const std::string path = text::joined(folder, child.name);
    if (child.status.type == Status::Type::link) links.push_back(path);
    if (child.status.type == Status::Type::folder && !child.status.is_mount)
      add_links_under(store, path, links);
  }
} catch (const Error&) {
  return;
}

}  // namespace

std::vector<Store::Paths> Store::links_under(const Paths& folders) {
  std::vector<Paths> links(folders.size());
  for (std::size_t i = 0; i < folders.size(); ++i) add_links_under(*this, folders[i], links[i]);
  return links;
}

std::vector<Store::Paths> local_links_under(int root, const Store::Paths& folders) {
  // Fewer are read sooner than a thread starts.
  constexpr std::size_t folders_for_a_thread = 64;
  std::vector<Store::Paths> links(folders.size());
  std::atomic<std::size_t> next = 0;
  const auto search = [&] {
    for (std::size_t i = next++; i < folders.size(); i = next++)
      add_links_under(root, folders[i], links[i]);
  };
  const std::size_t threads =
      std::min<std::size_t>(posix::usable_cores(), folders.size() / folders_for_a_thread);
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < threads) helpers.push_back(std::async(search));
  search();
  for (std::future<void>& each : helpers) each.get();
  return links;
}

std::optional<Link> follow_local_link(const std::string& root, const std::string& path) {
  const std::string start = text::joined(root, path);
  const std::string inside = root.ends_with('/') ? root : root + '/';
  const std::optional<std::string> first = text_of_link(start);
  if (!first && (posix::means_absent(errno) || errno == EINVAL)) return std::nullopt;
  if (!first) throw posix::read_error(start, errno);

  Link link{*first, {}, false};
  std::string here(text::parent_of(start));
  std::vector<std::string> ahead;  // The parts still to walk, the next one last.
  const auto turn_to = [&](const std::string& target) {
    if (target.starts_with('/')) here.clear();
    const auto old_end = std::ssize(ahead);
    text::for_each_piece(target, "/", [&](std::string_view part) { ahead.emplace_back(part); });
    std::reverse(ahead.begin() + old_end, ahead.end());
  };
  turn_to(link.text);
  for (int hops = 0; !ahead.empty() && !link.is_broken;) {
    const std::string part = std::move(ahead.back());
    ahead.pop_back();
    if (part == "..") here.resize(text::parent_of(here).size());
    if (part == "." || part == "..") continue;
    const std::string next = (here + '/').append(part);
    if (next.starts_with(inside)) link.reaches.push_back(next.substr(inside.size()));
    if (const auto target = text_of_link(next)) {
      turn_to(*target);
      link.is_broken = ++hops > most_hops;
    } else if (errno == EINVAL) {
      here = next;
    } else if (posix::means_absent(errno) || errno == ENAMETOOLONG) {
      link.is_broken = true;
    } else if (errno == EACCES && !next.starts_with(inside)) {
      break;  // A backup of a whole machine has many links to other people's places.
    } else {
      throw posix::read_error(next, errno);
    }
  }
  return link;
}

}  // namespace evenkeep::prune
