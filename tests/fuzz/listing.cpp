#include "inventory/listing.hpp"

#include "decide.hpp"

void fuzz(std::string_view input) try {
  using namespace evenkeep::inventory;
  std::string copy(input);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      ::fmemopen(copy.data(), copy.size(), "rb"), std::fclose);
  if (!file) return;
  Source source(file.get(), "the input");
  decide_and_report(read_listing(source, Format::detect, {}));
} catch (const evenkeep::inventory::Refusal& refusal) {
  insist(*refusal.what() != '\0');
}
