#include "check/check.hpp"

#include <cctype>
#include <charconv>

namespace checker {
namespace {

mpz_class parse_digits(std::string_view text) {
  require(!text.empty() && text.size() <= 400 && text.find_first_not_of("0123456789") == text.npos,
          "a number is malformed: expected 1 to 400 digits");
  return mpz_class(std::string(text), 10);
}

mpz_class ten_to(std::size_t exponent) { return mpz_class("1" + std::string(exponent, '0'), 10); }

}  // namespace

std::string in_quotes(std::string_view text) {
  constexpr std::size_t most_shown = 40;  // The longest valid term has about as many.
  constexpr std::string_view hex = "0123456789abcdef";
  std::string shown = "'";
  for (const unsigned char c : text.substr(0, most_shown)) {
    if (c >= ' ' && c <= '~' && c != '\\') {
      shown += static_cast<char>(c);
    } else {
      shown += {'\\', 'x', hex[c / 16], hex[c % 16]};
    }
  }
  return shown + (text.size() > most_shown ? "...'" : "'");
}

std::size_t parse_count(std::string_view text, std::size_t least, std::size_t most) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || value < least || value > most) {
    throw Rejection("expected a whole number from " + std::to_string(least) + " to " +
                    std::to_string(most));
  }
  return value;
}

mpq_class parse_exact(std::string_view text) {
  if (const std::size_t slash = text.find('/'); slash != text.npos) {
    const mpz_class denominator = parse_digits(text.substr(slash + 1));
    require(denominator != 0, "a fraction divides by zero");
    return mpq_class(parse_digits(text.substr(0, slash))) / denominator;
  }
  mpq_class scale = 1;
  if (const std::size_t e = text.find_first_of("eE"); e != text.npos) {
    const std::string_view exponent = text.substr(e + 1);
    const bool negative = exponent.starts_with('-');
    scale = ten_to(parse_count(exponent.substr(negative || exponent.starts_with('+')), 0, 400));
    if (negative) scale = 1 / scale;
    text = text.substr(0, e);
  }
  const std::size_t point = text.find('.');
  mpq_class value = parse_digits(text.substr(0, point));
  if (point != text.npos) {
    value += mpq_class(parse_digits(text.substr(point + 1))) / ten_to(text.size() - point - 1);
  }
  return value * scale;
}

std::string check(std::istream& input, const Limits& limits) {
  if (input.peek() == 0xEF) {
    require(input.get() == 0xEF && input.get() == 0xBB && input.get() == 0xBF,
            "the input starts with a broken byte order mark");
  }
  std::uint64_t lines_read = 0;
  while (std::isspace(input.peek()) != 0) lines_read += input.get() == '\n' ? 1 : 0;
  const int first = input.peek();
  require(first != std::istream::traits_type::eof(), "the input is empty");
  require(first != 0xFF && first != 0xFE && first != 0, "the input is not UTF-8; convert it first");
  return first == '{' ? check_schedule(input, limits)
                      : check_certificate(input, limits, lines_read);
}

}  // namespace checker
