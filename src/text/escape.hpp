#pragma once

// Users' text, made safe for each place it can appear. Input is any bytes, valid UTF-8 or not.

#include <string>
#include <string_view>

namespace evenkeep::text {

/// For a terminal: controls, direction overrides and invalid bytes become `\xNN`.
std::string printable(std::string_view text);
/// The same, but line breaks stay.
std::string printable_lines(std::string_view text);
/// `printable`, in single quotes, for a message.
std::string quoted(std::string_view text);
/// One word for a shell.
std::string shell_word(std::string_view text);
/// With its quotes. An invalid byte becomes U+FFFD.
std::string json_string(std::string_view text);

bool is_utf8(std::string_view text);

}  // namespace evenkeep::text
