#include "layouts/layouts.hpp"

#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

constexpr std::string_view name_mark = "{name}";

std::string with_name(std::string pattern, const std::string& name) {
  const std::size_t at = pattern.find(name_mark);
  return at == pattern.npos ? pattern : pattern.replace(at, name_mark.size(), name);
}

}  // namespace

Family::Family(const std::string& pattern)
    : text_(pattern), pattern_(with_name(pattern, "*")), name_at_(pattern.find(name_mark)) {
  if (name_at_ == pattern.npos) return;
  const std::size_t from = name_at_ + name_mark.size();
  after_name_.add(pattern.substr(from, pattern.find(placeholder(pattern_.scale())) - from));
}

std::string Family::series_of(std::string_view head) const {
  if (name_at_ == text_.npos) return text_;
  std::size_t end = name_at_;
  while (end < head.size() && !after_name_.fit(head.substr(end))) ++end;
  return with_name(text_, text::glob_literal(head.substr(name_at_, end - name_at_)));
}

bool is_share(std::string_view folder) {
  const std::string_view name = text::last_part(folder);
  return std::ranges::any_of(known_layouts(), [&](const Layout& layout) {
    return !layout.shares.empty() && layout.shares.fit(name);
  });
}

bool is_completion_marker(std::string_view path) {
  return vocabulary().completion_markers.fit(text::last_part(path)) ||
         std::ranges::any_of(known_layouts(),
                             [&](const Layout& layout) { return layout.markers.fit(path); });
}

}  // namespace evenkeep::prune
