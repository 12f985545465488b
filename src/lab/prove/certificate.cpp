#include "lab/prove/certificate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace evenkeep::lab {
namespace {

bool is_digits(std::string_view text) {
  return !text.empty() && text.size() <= 100 && text.find_first_not_of("0123456789") == text.npos;
}

/// Within two roundings of the exact value, which the margin of every hint covers.
double value_of(const std::string& bound) {
  const std::size_t mark = bound.find_first_of("./");
  const std::string before = bound.substr(0, mark);
  const std::string after = mark == std::string::npos ? "1" : bound.substr(mark + 1);
  if (!is_digits(before) || !is_digits(after)) return 0;
  const bool fraction = bound.find('/') != std::string::npos;
  return fraction ? std::stod(before) / std::stod(after) : std::stod(bound);
}

}  // namespace

Claim::Claim(int k, std::string bound_text, bool property_4)
    : bound(std::move(bound_text)), rules{k, value_of(bound), property_4} {
  if (!(rules.bound > 0 && rules.bound < k + 1)) {
    throw std::invalid_argument(fmt::format(
        "--bound '{}' must be a decimal such as 1.46 or a fraction such as 73/50, above 0 and "
        "below k + 1",
        bound));
  }
}

std::string certificate_header(const Claim& claim) {
  return fmt::format("evenkeep-certificate 1\nk {}\nbound {}\nassumes 2 3{}\n", claim.rules.k,
                     claim.bound, claim.rules.property_4 ? " 4" : "");
}

void append_witness(const Word& word, const Hint& hint, std::string& text) {
  const bool small = std::ranges::max(hint) < 1e15;
  const std::size_t start = text.size();
  text.resize(start + 3 * word.size() + (small ? 16 : 310) * hint.size() + 2);
  char* out = &text[start];
  char* const end = text.data() + text.size();
  for (const unsigned letter : word) {
    out = std::to_chars(out, end, letter).ptr;
    *out++ = ' ';
  }
  *out++ = ':';
  for (const double value : hint) {
    *out++ = ' ';
    out = small ? std::to_chars(out, end, static_cast<std::int64_t>(value)).ptr
                : std::to_chars(out, end, value, std::chars_format::fixed, 0).ptr;
  }
  *out++ = '\n';
  text.resize(static_cast<std::size_t>(out - text.data()));
}

std::string certificate_footer(std::uint64_t witnesses) {
  return fmt::format("end {}\n", witnesses);
}

}  // namespace evenkeep::lab
