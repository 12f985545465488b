#pragma once

// Short ways to make an `Error`.

#include <fmt/core.h>

#include <evenkeep/store.hpp>
#include <string_view>

namespace evenkeep::prune {

template <class... Arguments>
Error error(Error::Kind kind, std::string_view subject, fmt::format_string<Arguments...> message,
            Arguments&&... arguments) {
  return {kind, std::string(subject), fmt::format(message, std::forward<Arguments>(arguments)...)};
}

template <class... Arguments>
Error invalid(std::string_view subject, fmt::format_string<Arguments...> message,
              Arguments&&... arguments) {
  return error(Error::Kind::invalid, subject, message, std::forward<Arguments>(arguments)...);
}

}  // namespace evenkeep::prune
