// Replays a schedule file with fractions. The JSON is read here because the usual libraries turn
// every decimal into floating point.

#include <algorithm>
#include <ext/pb_ds/assoc_container.hpp>
#include <map>
#include <vector>

#include "check/check.hpp"

namespace checker {
namespace {

/// For each top-level field of a JSON object, the numbers and other bare words in its value.
class Fields {
 public:
  explicit Fields(std::istream& input) : input_(&input) {
    read_members(0, [&](const std::string& name) {
      require(!fields_.contains(name), "a field is given twice");
      read_value(1, fields_[name]);
    });
    require((input >> std::ws).eof(), "text follows the JSON object");
  }

  [[nodiscard]] bool has(const std::string& name) const { return fields_.contains(name); }
  [[nodiscard]] const std::vector<std::string>& list(const std::string& name) const {
    if (!has(name) || fields_.at(name).empty()) throw Rejection("'" + name + "' needs a number");
    return fields_.at(name);
  }
  [[nodiscard]] const std::string& one(const std::string& name) const {
    if (list(name).size() != 1) throw Rejection("'" + name + "' must be one number");
    return list(name).front();
  }

 private:
  bool take(char wanted) { return (*input_ >> std::ws).peek() == wanted && input_->ignore(); }
  void expect(char wanted) { require(take(wanted), "the JSON is malformed or cut short"); }

  std::string rest_of_string() {
    std::string text;
    for (char c = 0; input_->get(c) && c != '"'; text += c) {
      require(c != 0, "the JSON holds a NUL");
      if (c == '\\') input_->ignore();
    }
    return text;
  }

  template <class ReadValue>
  void read_members(int depth, ReadValue read) {
    expect('{');
    if (depth > 0 && take('}')) return;
    do {
      expect('"');
      const std::string name = rest_of_string();
      expect(':');
      read(name);
    } while (take(','));
    expect('}');
  }

  void read_value(int depth, std::vector<std::string>& words) {
    require(depth < 16, "the JSON is nested too deeply");
    if (take('"')) {
      words.push_back('"' + rest_of_string());
    } else if (input_->peek() == '{') {
      words.emplace_back("{");
      read_members(depth, [&](const std::string&) { read_value(depth + 1, words); });
    } else if (take('[')) {
      if (take(']')) return;
      do read_value(depth + 1, words);
      while (take(','));
      expect(']');
    } else {
      std::string& word = words.emplace_back();
      for (int c = input_->peek(); std::isalnum(c) != 0 || c == '.' || c == '+' || c == '-';) {
        word += static_cast<char>(c);
        c = input_->ignore().peek();
      }
      require(!word.empty(), "the JSON is malformed or cut short");
    }
  }

  std::istream* input_;
  std::map<std::string, std::vector<std::string>> fields_;
};

/// The largest ratio of a gap to the time, over one period of the steady state. It bounds all later
/// times: periods only differ in scale, and between updates only the newest gap gains on the time.
mpq_class largest_share(std::size_t k, const std::vector<std::size_t>& pattern,
                        const std::vector<mpq_class>& times, const mpq_class& gamma,
                        const Limits& limits) {
  const std::size_t n = pattern.size();
  // The updates held, by rank. The first k are placeholders, until all of them have been replaced.
  __gnu_pbds::tree<std::size_t, __gnu_pbds::null_type, std::less<>, __gnu_pbds::rb_tree_tag,
                   __gnu_pbds::tree_order_statistics_node_update>
      held;
  std::size_t update = 0;
  for (; update < k; ++update) held.insert(update);
  const auto advance = [&] {
    held.erase(held.find_by_order(pattern[update % n] - 1));
    held.insert(update++);
  };
  while (*held.begin() < k) {
    require(update < limits.updates, "the schedule takes too many updates to settle");
    advance();
  }

  const std::size_t first_period = *held.begin() / n;
  const std::size_t gamma_bits = mpz_sizeinbase(gamma.get_num_mpz_t(), 2);
  require((update / n + 2 - first_period) * gamma_bits <= limits.bits, "the numbers get too long");
  const auto time = [&](std::size_t number) {
    mpq_class power;
    mpz_pow_ui(power.get_num_mpz_t(), gamma.get_num_mpz_t(), number / n - first_period);
    mpz_pow_ui(power.get_den_mpz_t(), gamma.get_den_mpz_t(), number / n - first_period);
    return mpq_class(power * times[number % n]);
  };
  mpq_class largest = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t rank = pattern[update % n] - 1;
    const mpq_class now = time(update);
    const mpq_class newest_gap = now - time(update - 1);
    advance();
    const mpq_class left = rank == 0 ? mpq_class(0) : time(*held.find_by_order(rank - 1));
    const mpq_class merged_gap = time(*held.find_by_order(rank)) - left;
    largest = std::max(largest, mpq_class(std::max(newest_gap, merged_gap) / now));
  }
  return largest;
}

/// Twelve decimals of a number above 1, rounded up.
std::string decimal(const mpq_class& value) {
  mpz_class units = value.get_num() * mpz_class("1000000000000");
  mpz_cdiv_q(units.get_mpz_t(), units.get_mpz_t(), value.get_den_mpz_t());
  std::string digits = units.get_str();
  return digits.insert(digits.size() - 12, 1, '.');
}

/// Other claims that evenkeep's programs write into a schedule file. A replay cannot judge them.
std::string unchecked(const Fields& fields) {
  std::string text;
  for (const std::string name : {"lower_bound", "interval", "exhaustive", "algebraic"}) {
    if (fields.has(name)) text += "The field '" + name + "' was not checked.\n";
  }
  return text;
}

}  // namespace

std::string check_schedule(std::istream& input, const Limits& limits) {
  const Fields fields(input);
  require(!fields.has("format_version") || fields.one("format_version") == "1",
          "this format version is unknown");
  const std::size_t k = parse_count(fields.one("k"), 1, std::min(limits.updates, 1'000'000UL));
  const mpq_class gamma = parse_exact(fields.one("gamma"));
  std::vector<std::size_t> pattern;
  for (const std::string& text : fields.list("pattern")) pattern.push_back(parse_count(text, 1, k));
  std::vector<mpq_class> times;
  for (const std::string& text : fields.list("times")) times.push_back(parse_exact(text));
  require(times.size() == pattern.size(), "'pattern' and 'times' differ in length");
  require(std::ranges::min(pattern) == 1, "the pattern never gives up the oldest checkpoint");
  require(times.front() == 1 && times.back() < gamma &&
              std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) == times.end(),
          "'times' must start at 1, increase, and stay below gamma");

  const mpq_class efficiency = largest_share(k, pattern, times, gamma, limits) * (k + 1);
  const std::string& claimed = fields.one("efficiency");
  if (efficiency > parse_exact(claimed)) {
    throw Rejection("the efficiency is " + decimal(efficiency) + ", not " + claimed);
  }
  return "VALID: q_" + std::to_string(k) + " <= " + claimed + "\nThe schedule's efficiency is " +
         decimal(efficiency) + ", rounded up. It rests on no assumption.\n" + unchecked(fields);
}

}  // namespace checker
