#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace merit {

/// A file, or a command-line option, and the line in it; line 0 stands for the whole.
struct Place {
  std::string file;
  std::size_t line = 0;

  /// "file:line: text"
  [[nodiscard]] std::string say(std::string_view text) const;
};

/// Bad input. Programs print it and exit with status 2.
class InputError : public std::runtime_error {
 public:
  InputError(const Place& place, std::string_view cause) : std::runtime_error(place.say(cause)) {}
};

/// What a reader repaired, assumed or ignored, for the user to see.
using Notices = std::vector<std::string>;

/// A user's text for a message: in quotes, of bounded length, and without control characters.
std::string in_quotes(std::string_view text);
std::string list_in_quotes(const std::vector<std::string>& texts);

}  // namespace merit
