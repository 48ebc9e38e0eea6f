#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "agent/config/input_error.hpp"

namespace merit {

inline constexpr std::size_t kMostFileBytes = std::size_t{128} << 20U;

/// A file's content as UTF-8 with '\n' line ends.
struct Text {
  std::string name;
  std::string content;
};

/// Takes UTF-8 and UTF-16, with or without a byte-order mark, and else assumes Windows-1252.
Text decode_text(std::string name, std::string bytes, Notices& notices);
Text read_text(const std::string& path, Notices& notices);

bool is_utf8(std::string_view bytes);
/// Without leading and trailing blanks, no-break spaces included.
std::string_view trimmed(std::string_view text);
/// Only ASCII letters change.
std::string lower_case(std::string_view text);

}  // namespace merit
