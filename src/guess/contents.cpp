// What lies inside and beside some names. A folder is asked, and a listing is searched.

#include "guess/candidate.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune::guess {
namespace {

/// Calls `visit(rest)` for each name that starts with `start`, until it returns true.
template <class Visit>
bool any_name_under(const Request& request, std::string_view start, Visit visit) {
  const Names& names = request.names;
  std::vector<Entry>& sorted = request.sorted;
  if (!start.empty() && sorted.empty()) {
    for (Entry entry = 0; entry < names.size(); ++entry) sorted.push_back(entry);
    std::ranges::sort(sorted, {}, [&](Entry entry) { return names[entry]; });
  }
  for (Entry entry = 0; start.empty() && entry < names.size(); ++entry) {
    if (visit(names[entry])) return true;
  }
  auto each =
      std::ranges::lower_bound(sorted, start, {}, [&](Entry entry) { return names[entry]; });
  for (; !start.empty() && each != sorted.end() && names[*each].starts_with(start); ++each) {
    if (visit(names[*each].substr(start.size()))) return true;
  }
  return false;
}

}  // namespace

const Contents& contents_of(const Request& request, Entry entry) {
  static const Contents nothing;
  try {
    return request.folder != nullptr ? request.folder->contents(entry) : nothing;
  } catch (const Error& failure) {
    request.failures.try_emplace(entry, failure);
    return nothing;
  }
}

void for_each_file_in(const Request& request, const Candidate& candidate, const Candidate::Row& row,
                      const std::function<void(std::string_view, std::uint64_t)>& visit) {
  for (const Contents::File& file : contents_of(request, row.entry).files)
    visit(*file.path, file.size);
  if (candidate.keys.empty()) return;
  any_name_under(request, std::string(Candidate::stem(request.names, row)) + '/',
                 [&](std::string_view path) {
                   if (!path.empty()) visit(path, 1);
                   return false;
                 });
}

std::vector<Candidate::Row> telling_rows(const Candidate& candidate) {
  constexpr std::size_t a_few = 8;
  std::vector<Candidate::Row> rows;
  for (auto each = candidate.rows.rbegin(); each != candidate.rows.rend() && rows.size() < a_few;
       ++each) {
    if (rows.empty() || rows.back().position != each->position) rows.push_back(*each);
  }
  if (candidate.size() > a_few) rows.push_back(candidate.rows.front());
  return rows;
}

bool lies_beside(const Request& request, std::string_view folder, const text::Globs& globs) {
  if (globs.empty()) return false;
  // Many groups of a folder ask the same.
  const auto [known, is_new] = request.seen_beside.try_emplace({std::string(folder), &globs});
  if (is_new) {
    known->second = any_name_under(request, folder, [&](std::string_view rest) {
      return globs.fit(rest.substr(0, rest.find('/')));
    });
  }
  return known->second;
}

}  // namespace evenkeep::prune::guess
