// Gives the verdict on each file or folder in a store, as a line of JSON. With it the formats are
// tested without a series around each sample.
//
// Usage: verify-driver standard|ends|full LOCATION

#include <fmt/core.h>

#include "text/escape.hpp"
#include "text/paths.hpp"
#include "verify/verify.hpp"

namespace {

using namespace evenkeep;
using namespace evenkeep::prune;

void gather(Store& store, const Child& child, verify::Files& files) {
  if (child.status.type != Status::Type::folder) return files.push_back(child);
  for (const Child& inner : store.list(child.name).value_or(verify::Files()))
    gather(store, {text::joined(child.name, inner.name), inner.status}, files);
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 3) return 2;
  const std::string_view word = arguments[1];
  const Verify depth = word == "full"   ? Verify::full
                       : word == "ends" ? Verify::ends
                                        : Verify::standard;
  const std::unique_ptr<Store> store = open_store(arguments[2]);
  const std::vector<Child> children = store->list("").value_or(verify::Files());
  std::vector<verify::Files> checkpoints;
  for (const Child& child : children) gather(*store, child, checkpoints.emplace_back());
  const std::vector<Verdict> verdicts = verify::check(*store, checkpoints, depth);
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    const auto& [state, format, file, cause] = verdicts[i];
    fmt::print("[{}, \"{}\", {}, {}, {}]\n", text::json_string(children[i].name), to_string(state),
               text::json_string(format), text::json_string(file), text::json_string(cause));
  }
  return 0;
} catch (const std::exception& failure) {
  std::fprintf(stderr, "%s\n", failure.what());
  return 2;
}
