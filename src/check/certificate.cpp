// Reads a certificate: the claim, then witnesses that must each hold and together block everything.

#include <algorithm>
#include <charconv>
#include <optional>
#include <span>

#include "check/sum.hpp"
#include "check/survivors.hpp"

namespace checker {
namespace {

__extension__ using Wide = __int128;

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

/// The lines that are not blank, split at blanks.
class Lines {
 public:
  Lines(std::istream& input, std::uint64_t lines_read)
      : input_(&input), line_(std::size_t{1} << 22, '\0'), number_(lines_read) {}

  const std::vector<std::string_view>& next() {
    fields_.clear();
    while (fields_.empty()) {
      ++number_;
      input_->getline(line_.data(), std::ssize(line_));
      require(!input_->eof(), "cut short: a certificate ends with an 'end' line and a line break");
      require(!input_->bad(), "the input cannot be read");
      require(!input_->fail(), "the line is too long: it may have 4 MiB at most");
      const char* const end = line_.data() + input_->gcount() - 1;
      for (const char* at = line_.data(); at < end; ++at) {
        const char* const start = at;
        while (at != end && !is_blank(*at)) ++at;
        if (at > start) fields_.emplace_back(start, at);
      }
    }
    return fields_;
  }

  /// The line last read, in quotes.
  [[nodiscard]] std::string shown() const {
    return in_quotes({fields_.front().begin(), fields_.back().end()});
  }

  std::string value_of(const std::string& key) {
    if (next().size() != 2 || fields_[0] != key) {
      throw Rejection("expected '" + key + " VALUE', and found " + shown());
    }
    return std::string(fields_[1]);
  }

  [[nodiscard]] std::uint64_t number() const { return number_; }
  bool at_end() { return (*input_ >> std::ws).eof(); }

 private:
  std::istream* input_;
  std::string line_;
  std::vector<std::string_view> fields_;
  std::uint64_t number_;
};

std::size_t count_of(const char* what, std::string_view text, std::size_t least, std::size_t most) {
  return reading(what, text, [&] { return parse_count(text, least, most); });
}

Term parse_term(std::string_view text, ExtraRows extra) {
  const char* at = text.data();
  const char* const end = at + text.size();
  const auto number = [&](std::size_t most) {
    std::size_t value = 0;
    const auto [next, error] = std::from_chars(at, end, value);
    require(error == std::errc() && value <= most, "a number is missing or too large");
    at = next;
    return value;
  };
  const auto mark = [&] { return at == end ? '\0' : *at++; };
  Term term;
  term.text = text;
  term.weight = number(std::size_t{1} << 46);
  term.kind = mark();
  require(term.kind != 'c' || extra == ExtraRows::format_3, "the rows c need format 3");
  term.index = number(UINT32_MAX);
  if (term.kind == 'b' || term.kind == 'c') {
    for (std::size_t* set : {&term.gaps, &term.discounts}) {
      require(mark() == '.', "expected a look-back term such as 5b2.9.1");
      *set = number(UINT32_MAX);
    }
  }
  require(at == end, "expected a term such as 37s4");
  return term;
}

/// Checks hints and sums in 128 bits where they surely fit, and with GMP otherwise.
class Refutations {
 public:
  Refutations(std::size_t k, const mpq_class& share, ExtraRows extra)
      : extra_(extra),
        any_size_(k, share.get_num(), share.get_den(), extra),
        any_sum_(k, share.get_num(), share.get_den(),
                 share.get_den() * share.get_den() * share.get_den()) {
    if (share.get_den() < mpz_class(1) << 36) {
      narrow_.emplace(k, share.get_num().get_si(), share.get_den().get_si(), extra);
    }
    // A term adds up to under 2^9 products of a weight, at most 2^46, and a factor of at most 2^58.
    // With 2^12 terms that is under 2^125.
    if (share.get_den() < mpz_class(1) << 29) {
      const Wide whole = share.get_den().get_si();
      narrow_sum_.emplace(k, share.get_num().get_si(), whole, (Wide{1} << 58) / (whole * whole));
    }
  }

  void verify_sum(const Word& word, std::span<const std::string_view> entries) {
    require(entries.size() <= 4096, "a sum may have 4096 terms at most");
    terms_.clear();
    for (const auto entry : entries) {
      terms_.push_back(reading("the term", entry, [&] { return parse_term(entry, extra_); }));
    }
    // The narrow check rounds the rows `c`, so the exact one has the last word.
    if (narrow_sum_ && !narrow_sum_->bad_gap(word, terms_)) return;
    if (const auto gap = any_sum_.bad_gap(word, terms_)) {
      throw Rejection("the sum does not refute its word: the gap that ends at x[" +
                      std::to_string(*gap) + "] has no positive weight");
    }
  }

  void verify_hint(const Word& word, std::span<const std::string_view> entries) {
    // Fifteen digits are below 2^50, and 2^50 times the square of 2^36 is below 2^127.
    if (narrow_ && std::ranges::all_of(entries, [](auto entry) { return entry.size() <= 15; })) {
      narrow_hint_.clear();
      for (const auto entry : entries) {
        narrow_hint_.push_back(count_of("the hint's entry", entry, 1, SIZE_MAX));
      }
      narrow_->verify(word, narrow_hint_);
      return;
    }
    std::vector<mpz_class> hint;
    for (const auto entry : entries) {
      reading("the hint's entry", entry, [&] {
        const mpq_class value = parse_exact(entry);
        require(value.get_den() == 1 && value > 0, "expected a positive whole number");
        hint.push_back(value.get_num());
      });
    }
    any_size_.verify(word, hint);
  }

 private:
  ExtraRows extra_;
  WitnessCheck<mpz_class> any_size_;
  std::optional<WitnessCheck<Wide>> narrow_;
  std::vector<Wide> narrow_hint_;
  SumCheck<mpz_class> any_sum_;
  std::optional<SumCheck<Wide>> narrow_sum_;
  std::vector<Term> terms_;
};

using Line = std::vector<std::string_view>;

ExtraRows read_extra_rows(Lines& lines, std::string_view version) {
  if (version != "1") return version == "2" ? ExtraRows::format_2 : ExtraRows::format_3;
  const Line& assumed = lines.next();
  if (assumed == Line{"assumes", "2", "3", "4"}) return ExtraRows::property_4;
  if (assumed == Line{"assumes", "2", "3"}) return ExtraRows::none;
  throw Rejection("expected 'assumes 2 3 [4]', and found " + lines.shown());
}

/// The bound's share of k + 1, which the manual calls r.
mpq_class read_share(std::string_view bound, std::size_t k) {
  return reading("the bound", bound, [&] {
    mpq_class share = parse_exact(bound) / (k + 1);
    require(sgn(share) > 0 && share < 1, "it must lie between 0 and k + 1");
    return share;
  });
}

void require_all_blocked(Survivors& survivors) {
  const Word cycle = survivors.find_cycle();
  if (cycle.empty()) return;
  constexpr std::size_t most_shown = 200;  // Longer than the period of any schedule on record.
  std::string text = "some infinite word avoids all the witnesses, so one is missing. It repeats";
  for (std::size_t i = 0; i < std::min(cycle.size(), most_shown); ++i) {
    text += ' ' + std::to_string(cycle[i]);
  }
  throw Rejection(cycle.size() > most_shown ? text + " ..." : text);
}

std::string lemmas(ExtraRows extra) {
  std::string text =
      "  Property 2: no update gives up the newest checkpoint.\n"
      "  Property 3: any two updates advance time by the factor G = (k+1)/(k+1-q) or more.\n";
  if (extra == ExtraRows::property_4) {
    text += "  Property 4: neighbours three updates apart differ by G^2 or more.\n";
  } else if (has_sums(extra)) {
    text +=
        "  Property 4, in full: a checkpoint that goes is G times its older neighbour or more.\n"
        "  Looking back: each long old gap was opened at a moment of its own.\n";
  }
  return text;
}

std::string check_lines(Lines& lines, const Limits& limits) {
  const std::string version = lines.value_of("evenkeep-certificate");
  if (version != "1" && version != "2" && version != "3") {
    throw Rejection("the format version " + in_quotes(version) +
                    " is unknown; 1 to 3 are read here");
  }
  const std::size_t k = count_of("k", lines.value_of("k"), 2, most_k);
  const std::string bound = lines.value_of("bound");
  const mpq_class share = read_share(bound, k);
  const ExtraRows extra = read_extra_rows(lines, version);

  Refutations refutations(k, share, extra);
  Survivors survivors(k - 1, limits);
  std::size_t witnesses = 0;
  Word word;
  const Line* fields = &lines.next();
  for (; fields->front() != "end"; fields = &lines.next(), ++witnesses) {
    const auto sign = std::ranges::find_if(*fields, [&](std::string_view field) {
      return field == ":" || (field == "=" && has_sums(extra));
    });
    if (sign == fields->end()) {
      throw Rejection("expected 'WORD : HINT', or in format 2 'WORD = SUM', and found " +
                      lines.shown());
    }
    word.clear();
    for (auto letter = fields->begin(); letter != sign; ++letter) {
      word.push_back(count_of("the letter", *letter, 1, k - 1));
    }
    if (*sign == ":") {
      refutations.verify_hint(word, {sign + 1, fields->end()});
    } else {
      refutations.verify_sum(word, {sign + 1, fields->end()});
    }
    survivors.forbid(word);
  }
  if (*fields != Line{"end", std::to_string(witnesses)}) {
    throw Rejection("the count of witnesses is wrong: " + lines.shown() + " follows " +
                    std::to_string(witnesses) + " of them");
  }
  require(lines.at_end(), "text follows the 'end' line");
  require_all_blocked(survivors);

  return "VALID: q_" + std::to_string(k) + " > " + bound + "\nNo schedule with " +
         std::to_string(k) + " checkpoints, cyclic or not, has efficiency " + bound +
         " or less.\nIt rests on " + std::to_string(witnesses) +
         " witnesses, and on these lemmas, which evenkeep's docs/certificates.md\n"
         "proves in words. This program does not check them. One may assume:\n" +
         lemmas(extra);
}

}  // namespace

std::string check_certificate(std::istream& input, const Limits& limits, std::uint64_t lines_read) {
  Lines lines(input, lines_read);
  try {
    return check_lines(lines, limits);
  } catch (const Rejection& rejection) {
    throw Rejection("line " + std::to_string(lines.number()) + ": " + rejection.what());
  }
}

}  // namespace checker
