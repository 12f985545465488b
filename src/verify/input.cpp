#include "verify/input.hpp"

namespace evenkeep::prune::verify {

void damaged(std::string cause) { throw Flaw{true, std::move(cause)}; }
void unknown(std::string cause) { throw Flaw{false, std::move(cause)}; }

void Input::cut_short(std::uint64_t end) {
  damaged("it is cut short: it has " + std::to_string(size()) + " bytes, and needs at least " +
          std::to_string(end));
}

void Cursor::skip_all(std::string_view bytes) {
  for (std::string_view next = ahead(); !next.empty(); next = ahead()) {
    const std::size_t other = next.find_first_not_of(bytes);
    at += std::min(other, next.size());
    if (other != next.npos) return;
  }
}

}  // namespace evenkeep::prune::verify
