#include "agent/config/input_error.hpp"

#include <fmt/core.h>

namespace merit {

std::string Place::say(std::string_view text) const {
  return line > 0 ? fmt::format("{}:{}: {}", file, line, text) : fmt::format("{}: {}", file, text);
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kMostBytes = 80;
  std::string shown;
  for (const char byte : text) {
    const auto code = static_cast<unsigned char>(byte);
    const bool continues_character = (code & 0xC0U) == 0x80;
    if (shown.size() >= kMostBytes && !continues_character) return "'" + shown + "...'";
    shown += code < 0x20 || code == 0x7F ? '?' : byte;
  }
  return "'" + shown + "'";
}

std::string list_in_quotes(const std::vector<std::string>& texts) {
  constexpr std::size_t kMostShown = 30;
  std::string list;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (i == kMostShown) return fmt::format("{} and {} more", list, texts.size() - i);
    list += (i > 0 ? ", " : "") + in_quotes(texts[i]);
  }
  return list;
}

}  // namespace merit
