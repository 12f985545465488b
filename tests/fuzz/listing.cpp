#include "decide.hpp"

void fuzz(std::string_view input) try {
  using namespace evenkeep::prune;
  std::string copy(input);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      ::fmemopen(copy.data(), copy.size(), "rb"), std::fclose);
  if (file) check_plan(plan(file.get(), "the input", Format::detect, fuzz_options()));
} catch (const evenkeep::prune::Error& refusal) {
  insist(refusal.is_refusal() && evenkeep::text::is_utf8(refusal.what()));
}
