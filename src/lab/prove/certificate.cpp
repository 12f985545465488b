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

char* write_term(const Term& term, char* out, char* end) {
  *out++ = ' ';
  out = std::to_chars(out, end, term.weight).ptr;
  *out++ = static_cast<char>(term.row.kind);
  out = std::to_chars(out, end, term.row.index).ptr;
  if (!term.row.looks_back()) return out;
  for (const std::uint32_t set : {term.row.gaps, term.row.discounts}) {
    *out++ = '.';
    out = std::to_chars(out, end, set).ptr;
  }
  return out;
}

}  // namespace

Claim::Claim(int k, std::string bound_text, bool property_4, int format)
    : bound(std::move(bound_text)), rules{k, value_of(bound), property_4, format} {
  if (!(rules.bound > 0 && rules.bound < k + 1)) {
    throw std::invalid_argument(fmt::format(
        "--bound '{}' must be a decimal such as 1.46 or a fraction such as 73/50, above 0 and "
        "below k + 1",
        bound));
  }
}

std::string certificate_header(const Claim& claim) {
  const Rules& rules = claim.rules;
  std::string header =
      fmt::format("evenkeep-certificate {}\nk {}\nbound {}\n", rules.format, rules.k, claim.bound);
  if (rules.format == 1) header += rules.property_4 ? "assumes 2 3 4\n" : "assumes 2 3\n";
  return header;
}

void append_witness(const Word& word, const Refutation& refutation, std::string& text) {
  const Hint& hint = refutation.hint;
  const bool small = hint.empty() || std::ranges::max(hint) < 1e15;
  // The most characters for a letter, a term, a small number and any double.
  const std::size_t room =
      3 * word.size() + 48 * refutation.sum.size() + (small ? 16 : 310) * hint.size() + 2;
  const std::size_t start = text.size();
  text.resize(start + room);
  char* out = &text[start];
  char* const end = text.data() + text.size();
  for (const unsigned letter : word) {
    out = std::to_chars(out, end, letter).ptr;
    *out++ = ' ';
  }
  *out++ = hint.empty() ? '=' : ':';
  for (const double value : hint) {
    *out++ = ' ';
    out = small ? std::to_chars(out, end, static_cast<std::int64_t>(value)).ptr
                : std::to_chars(out, end, value, std::chars_format::fixed, 0).ptr;
  }
  for (const Term& term : refutation.sum) out = write_term(term, out, end);
  *out++ = '\n';
  text.resize(static_cast<std::size_t>(out - text.data()));
}

std::string certificate_footer(std::uint64_t witnesses) {
  return fmt::format("end {}\n", witnesses);
}

}  // namespace evenkeep::lab
