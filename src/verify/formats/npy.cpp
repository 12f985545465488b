// NumPy's npy: a Python dict with a type and a shape, and then the items. More arrays may follow.

#include "text/ascii.hpp"
#include "verify/pickle_reader.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";

/// Reads the few kinds of Python literal that a header has.
class NpyHeader {
 public:
  explicit NpyHeader(std::string_view text) : text_(text) {}

  /// Of all the items. It means nothing if they are pickled.
  std::uint64_t bytes() {
    std::uint64_t product = 1;
    expect('{');
    while (!take('}')) {
      const std::string_view key = string();
      expect(':');
      if (key == "descr") product = times(product, item_bytes(0));
      if (key == "shape") product = times(product, count());
      while (text::is_letter(next())) text_.remove_prefix(1);  // True or False.
      take(',');
    }
    return product;
  }
  [[nodiscard]] bool is_pickled() const { return is_pickled_; }

 private:
  char next() {
    text_ = part(text_, text_.find_first_not_of(' '));
    return text::char_at(text_, 0);
  }
  bool take(char c) {
    const bool is_there = next() == c;
    if (is_there) text_.remove_prefix(1);
    return is_there;
  }
  void expect(char c) {
    if (!take(c)) unknown("its header is not understood");
  }
  std::string_view string() {
    const char quote = next() == '"' ? '"' : '\'';
    expect(quote);
    const std::string_view inside = text_.substr(0, text_.find(quote));
    text_.remove_prefix(inside.size());
    expect(quote);
    return inside;
  }

  /// The product of a shape such as `(3, 4)`.
  std::uint64_t count() {
    std::uint64_t product = 1;
    for (expect('('); text::is_digit(next()); take(',')) {
      product = times(product, decimal_at(text_));
      text_.remove_prefix(text::end_of_digits(text_, 0));
      take('L');
    }
    expect(')');
    return product;
  }

  /// Of a type such as `'<f4'`, or of fields such as `[('x', '<f4', (3,))]`.
  std::uint64_t item_bytes(int depth) {
    constexpr int deepest = 32;
    if (depth == deepest || !take('[')) {
      const std::string_view type = string();
      const char kind = text::char_at(type, 1);
      is_pickled_ = is_pickled_ || kind == 'O';
      if (!contains("<>|=", part(type, 0, 1)) || !text::is_letter(kind)) expect('\n');
      return times(decimal_at(part(type, 2)), kind == 'U' ? 4 : 1);
    }
    std::uint64_t sum = 0;
    for (; take('('); take(',')) {
      string();
      expect(',');
      const std::uint64_t bytes = item_bytes(depth + 1);
      sum = plus(sum, times(bytes, take(',') ? count() : 1));
      expect(')');
    }
    expect(']');
    return sum;
  }

  std::string_view text_;
  bool is_pickled_ = false;
};

void check_npy(Job& job) {
  Cursor cursor{job.input};
  do {
    const int version = cursor.take(8)[npy_magic.size()];
    if (version < 1 || version > 3) unknown("its version is not known");
    const std::uint64_t length = cursor.little(version == 1 ? 2 : 4);
    const std::string text = cursor.text(length, Input::widest);
    if (contains(text, "\0"sv)) damaged("its header is overwritten");
    NpyHeader header(text);
    const std::uint64_t bytes = header.bytes();
    if (header.is_pickled()) return check_pickles(job, cursor);
    cursor.skip(bytes);
  } while (cursor.sees(npy_magic));
  if (!cursor.is_at_end()) unknown("other data follows its last array");
}

bool begins_npy(std::string_view head) { return head.starts_with(npy_magic); }

}  // namespace

const Format formats::npy{"npy", begins_npy, check_npy};

}  // namespace evenkeep::prune::verify
