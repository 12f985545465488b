// A declaration that is accepted must print as one that reads back the same, and plan safely.

#include "declare/declaration.hpp"

#include "../prune/memory_store.hpp"
#include "decide.hpp"

void fuzz(std::string_view input) {
  using namespace evenkeep::prune;
  std::string printed;
  try {
    printed = to_toml(parse_declaration(input, "the input"));
  } catch (const Error& refusal) {
    return insist(refusal.is_refusal() && evenkeep::text::is_utf8(refusal.what()));
  }
  insist(to_toml(parse_declaration(printed, "its print")) == printed);
  evenkeep::testing::MemoryStore store;
  store.put("evenkeep.toml", printed);
  for (const char* name :
       {"notes", "step-1/a", "step-2/a", "step-2/b.json", "step-3/a", "m_1f.pt", "m_2a.pt",
        "db-01.03.26", "db-02.03.26", "db-2026-03-03", "-0.5/U", "1e-3/U"})
    store.put(name, R"({"loss": 1})");
  try {
    const Plan planned = plan(store, {});
    check_plan(planned);
    insist(apply(store, planned).errors.size() == planned.errors.size() &&
           store.nodes.contains("evenkeep.toml"));
  } catch (const Error& refusal) {
    insist(refusal.is_refusal());
  }
}
