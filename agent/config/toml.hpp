#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/value.hpp"

namespace merit {

/// Dates and times become text.
Value parse_toml(const Text& text);

/// Applies "a.b=value" to `root`, blaming `option` for errors. A value that is not TOML counts
/// as text, and a number in the key picks an item of a list, from 1.
void assign(Value& root, std::string_view assignment, std::string_view option);

std::string toml_text(std::string_view text);
/// The shortest spelling that reads back exactly.
std::string toml_number(double number);
std::string toml_numbers(const std::vector<double>& numbers);

}  // namespace merit
