#include "verify/json_reader.hpp"

#include "text/ascii.hpp"

namespace evenkeep::prune::verify {

bool JsonReader::stop(End end) {
  end_ = end;
  return false;
}

int JsonReader::look() {
  for (std::string_view bytes = cursor_->ahead(); !bytes.empty(); bytes = cursor_->ahead()) {
    for (const char c : bytes) {
      if (c != ' ' && c != '\n' && c != '\r' && c != '\t') return std::uint8_t(c);
      ++cursor_->at;
    }
  }
  return -1;
}

bool JsonReader::read_string() {
  ++cursor_->at;
  bool is_escaped = false;
  for (std::string_view bytes = cursor_->ahead(); !bytes.empty(); bytes = cursor_->ahead()) {
    std::size_t count = 0;
    for (; count < bytes.size(); ++count) {
      const std::uint8_t c = bytes[count];
      if (c < ' ' || (c == '"' && !is_escaped)) break;
      is_escaped = c == '\\' && !is_escaped;
    }
    text_.append(bytes.substr(0, std::min(count, longest - text_.size())));
    cursor_->at += count;
    if (count == bytes.size()) continue;
    if (bytes[count] != '"') return stop(End::foreign);
    ++cursor_->at;
    return true;
  }
  return stop(End::cut);
}

bool JsonReader::read_word() {
  const std::string_view bytes = cursor_->input.peek(cursor_->at, longest);
  const auto is_in_word = [](char c) {
    return text::is_alphanumeric(c) || c == '-' || c == '+' || c == '.';
  };
  text_.assign(bytes.begin(), std::ranges::find_if_not(bytes, is_in_word));
  cursor_->at += text_.size();
  const auto begins_word = [&](std::string_view word) { return word.starts_with(text_); };
  const bool is_json =
      !text_.empty() &&
      (text::is_digit(text_[0]) || text_[0] == '-' ||
       std::ranges::any_of(std::array{"true", "false", "null", "NaN", "Infinity"}, begins_word));
  return is_json || stop(End::foreign);
}

bool JsonReader::next() {
  while (true) {
    const int c = look();
    if (c < 0) return stop(End::cut);
    const bool closes = c == '}' || c == ']';
    if (closes ? depth_ == 0 : is_after_value_ != (c == ',')) return stop(End::foreign);
    if (closes || c == ',' || c == '{' || c == '[') {
      ++cursor_->at;
      is_after_value_ = closes;
      if (closes && --depth_ == 0) return stop(End::closed);
      if (!closes && c != ',' && ++depth_ <= keys_.size()) keys_[depth_ - 1].clear();
      continue;
    }
    text_.clear();
    if (depth_ == 0) return stop(End::foreign);
    if (!(c == '"' ? read_string() : read_word())) return false;
    is_after_value_ = c != '"' || look() != ':';
    if (is_after_value_) return true;
    ++cursor_->at;
    if (depth_ <= keys_.size()) keys_[depth_ - 1].swap(text_);
  }
}

}  // namespace evenkeep::prune::verify
