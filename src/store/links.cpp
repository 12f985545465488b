// `realpath` gives only the end of the way. A checkpoint that a link passes through is needed too.

#include "store/links.hpp"

#include <climits>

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

}  // namespace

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
