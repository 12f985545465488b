#include "store/json.hpp"

#include <fmt/core.h>

#include <istream>
#include <nlohmann/json.hpp>

#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// Feeds the parser, with the letters of NaN and Infinity turned into those of a number.
class Feed : public std::streambuf {
 public:
  explicit Feed(Source& source) : source_(&source) {}

  /// The parser has finished a token, so it holds none of what it has read.
  void note_progress() { pending_ = 0; }

 protected:
  int_type underflow() override {
    if (pending_ > max_line_bytes) {
      throw invalid(source_->name(), "{} has a value longer than the limit of 1 MiB",
                    source_->name());
    }
    const std::string_view text = source_->peek();
    source_->consume(text.size());
    pending_ += text.size();
    buffer_.assign(text);
    for (char& c : buffer_) c = mended(c);
    setg(buffer_.data(), buffer_.data(), buffer_.data() + buffer_.size());
    return buffer_.empty() ? traits_type::eof() : traits_type::to_int_type(buffer_.front());
  }

 private:
  char mended(char c) {
    if (in_string_) {
      in_string_ = escaped_ || c != '"';
      escaped_ = !escaped_ && c == '\\';
      return c;
    }
    if (!expected_.empty() && c == expected_.front()) {
      expected_.remove_prefix(1);
      return ' ';
    }
    in_string_ = c == '"';
    expected_ = c == 'N' ? "aN" : "";
    if (c == 'I') expected_ = "nfinity";
    if (c == '\0') return '?';  // The parser would take it for the end.
    return expected_.empty() ? c : '0';
  }

  Source* source_;
  std::string buffer_;
  std::size_t pending_ = 0;
  bool in_string_ = false;
  bool escaped_ = false;
  std::string_view expected_;
};

/// The interface that nlohmann::json::sax_parse calls.
class Events {
 public:
  Events(Source& source, Feed& feed, const JsonVisitor& visitor)
      : source_(&source), feed_(&feed), visitor_(&visitor) {}

  bool null() { return progress(); }
  bool boolean(bool /*value*/) { return progress(); }
  bool number_integer(std::int64_t value) { return number(static_cast<double>(value)); }
  bool number_unsigned(std::uint64_t value) { return number(static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) { return number(value); }
  bool binary(nlohmann::json::binary_t& /*value*/) { return progress(); }
  bool string(std::string& value) {
    visitor_->on_string(path_, value);
    return progress();
  }
  bool key(std::string& name) {
    path_.back() = name;
    return progress();
  }
  bool start_object(std::size_t /*size*/) { return open(""); }
  bool start_array(std::size_t /*size*/) { return open("[]"); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  bool parse_error(std::size_t at, const std::string& /*token*/,
                   const nlohmann::json::exception& error) {
    const std::string_view what = error.what();
    const std::string_view cause = what.substr(what.find(": ") + 2, 160);
    throw invalid(source_->name(),
                  "{} is not whole JSON at byte {} ({}); check that the command that "
                  "wrote it succeeded, and that it is UTF-8",
                  source_->name(), at, text::printable(cause));
  }

 private:
  bool progress() {
    feed_->note_progress();
    return true;
  }
  bool number(double value) {
    if (visitor_->on_number) visitor_->on_number(path_, value);
    return progress();
  }
  bool open(const char* key) {
    if (path_.size() == max_nesting) {
      throw invalid(source_->name(), "{} is nested deeper than the limit of {} levels",
                    source_->name(), max_nesting);
    }
    path_.emplace_back(key);
    return progress();
  }
  bool close() {
    path_.pop_back();
    if (visitor_->on_close) visitor_->on_close(path_);
    return progress();
  }

  Source* source_;
  Feed* feed_;
  const JsonVisitor* visitor_;
  std::vector<std::string> path_;
};

}  // namespace

void read_json(Source& source, const JsonVisitor& visitor) {
  Feed feed(source);
  std::istream stream(&feed);
  Events events(source, feed, visitor);
  nlohmann::json::sax_parse(stream, &events);
}

}  // namespace evenkeep::prune
