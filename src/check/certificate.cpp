// Reads a certificate: the claim, then witnesses that must each hold and together block everything.

#include <algorithm>
#include <optional>
#include <span>

#include "check/survivors.hpp"

namespace checker {
namespace {

__extension__ using Wide = __int128;

/// The lines that are not blank, split at blanks.
class Lines {
 public:
  explicit Lines(std::istream& input) : input_(&input), line_(std::size_t{1} << 22, '\0') {}

  const std::vector<std::string_view>& next() {
    fields_.clear();
    while (fields_.empty()) {
      ++number_;
      input_->getline(line_.data(), std::ssize(line_));
      require(!input_->eof(), "cut short: a certificate ends with an 'end' line and a line break");
      require(!input_->fail(), "the line is too long, or cannot be read");
      const char* const end = line_.data() + input_->gcount() - 1;
      for (const char* at = line_.data(); at < end; ++at) {
        const char* const start = at;
        while (at<end&& static_cast<unsigned char>(*at)> ' ') ++at;
        if (at > start) fields_.emplace_back(start, at);
      }
    }
    return fields_;
  }

  std::string value_of(const std::string& key) {
    if (next().size() != 2 || fields_[0] != key) throw Rejection("expected '" + key + " VALUE'");
    return std::string(fields_[1]);
  }

  [[nodiscard]] std::uint64_t number() const { return number_; }
  bool at_end() { return (*input_ >> std::ws).eof(); }

 private:
  std::istream* input_;
  std::string line_;
  std::vector<std::string_view> fields_;
  std::uint64_t number_ = 0;
};

/// Checks hints in 128 bits where they surely fit, and with GMP otherwise.
class Hints {
 public:
  Hints(std::size_t k, const mpq_class& share, bool property_4)
      : any_size_(k, share.get_num(), share.get_den(), property_4) {
    if (share.get_den() < mpz_class(1) << 36) {
      narrow_.emplace(k, share.get_num().get_si(), share.get_den().get_si(), property_4);
    }
  }

  void verify(const Word& word, std::span<const std::string_view> entries) {
    // Fifteen digits are below 2^50, and 2^50 times the square of 2^36 is below 2^127.
    if (narrow_ && std::ranges::all_of(entries, [](auto entry) { return entry.size() <= 15; })) {
      narrow_hint_.clear();
      for (const auto entry : entries) narrow_hint_.push_back(parse_count(entry, 1, SIZE_MAX));
      narrow_->verify(word, narrow_hint_);
      return;
    }
    std::vector<mpz_class> hint;
    for (const auto entry : entries) {
      const mpq_class value = parse_exact(entry);
      require(value.get_den() == 1, "a hint must hold whole numbers");
      hint.push_back(value.get_num());
    }
    any_size_.verify(word, hint);
  }

 private:
  WitnessCheck<mpz_class> any_size_;
  std::optional<WitnessCheck<Wide>> narrow_;
  std::vector<Wide> narrow_hint_;
};

std::string check_lines(Lines& lines, const Limits& limits) {
  using Fields = std::vector<std::string_view>;
  require(lines.value_of("evenkeep-certificate") == "1", "this format version is unknown");
  const std::size_t k = parse_count(lines.value_of("k"), 2, 32);
  const std::string bound = lines.value_of("bound");
  const mpq_class share = parse_exact(bound) / (k + 1);
  require(sgn(share) > 0 && share < 1, "the bound must lie between 0 and k + 1");
  const Fields& assumed = lines.next();
  const bool property_4 = assumed == Fields{"assumes", "2", "3", "4"};
  require(property_4 || assumed == Fields{"assumes", "2", "3"}, "expected 'assumes 2 3 [4]'");

  Hints hints(k, share, property_4);
  Survivors survivors(k - 1, limits.words);
  std::size_t witnesses = 0;
  Word word;
  const Fields* fields = &lines.next();
  for (; fields->front() != "end"; fields = &lines.next(), ++witnesses) {
    const auto colon = std::ranges::find(*fields, ":");
    require(colon != fields->end(), "expected 'WORD : HINT'");
    word.clear();
    for (auto letter = fields->begin(); letter != colon; ++letter) {
      word.push_back(parse_count(*letter, 1, k - 1));
    }
    hints.verify(word, {colon + 1, fields->end()});
    survivors.forbid(word);
  }
  require(*fields == Fields{"end", std::to_string(witnesses)}, "the count of witnesses is wrong");
  require(lines.at_end(), "text follows the 'end' line");
  require(!survivors.any_left(), "some infinite word avoids all the witnesses");

  return "VALID: q_" + std::to_string(k) + " > " + bound + "\nNo schedule with " +
         std::to_string(k) + " checkpoints, cyclic or not, has efficiency " + bound +
         " or less.\nIt rests on " + std::to_string(witnesses) +
         " witnesses, and on Bar-On et al. (arXiv 1704.02659), who show that one may assume:\n"
         "  Property 2: no update gives up the newest checkpoint.\n"
         "  Property 3: any two updates advance time by the factor G = (k+1)/(k+1-q) or more.\n" +
         (property_4 ? "  Property 4: neighbours three updates apart differ by G^2 or more.\n"
                     : "");
}

}  // namespace

std::string check_certificate(std::istream& input, const Limits& limits) {
  Lines lines(input);
  try {
    return check_lines(lines, limits);
  } catch (const Rejection& rejection) {
    throw Rejection("line " + std::to_string(lines.number()) + ": " + rejection.what());
  }
}

}  // namespace checker
