#include "coordinator/input/number_style.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "agent/config/value.hpp"

namespace merit {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Turns typographic minus signs into '-', and the blanks and apostrophes that group digits
/// into '_'.
std::string simplified(std::string_view cell) {
  std::string text(cell);
  for (const auto& [from, to] : {std::pair{"−", "-"},
                                 {"\u00A0", "_"},
                                 {"\u202F", "_"},
                                 {"\u2009", "_"},
                                 {"’", "_"},
                                 {"'", "_"},
                                 {" ", "_"}}) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos;) {
      text.replace(at, std::string_view(from).size(), to);
    }
  }
  return text;
}

/// Digits may be grouped only in threes, and only before the decimal mark.
std::optional<double> parse_with(std::string_view cell, char decimal_mark) {
  constexpr std::size_t kLongestNumber = 400;
  if (cell.size() > kLongestNumber) return std::nullopt;
  const std::string text = simplified(cell);
  const char group_mark = decimal_mark == '.' ? ',' : '.';
  std::string plain;
  std::size_t run = 0;
  bool grouped = false;
  bool in_whole_part = true;
  for (const char letter : text) {
    if (letter == group_mark || letter == '_') {
      const bool starts_with_zero = !grouped && run > 0 && plain[plain.size() - run] == '0';
      if (!in_whole_part || run == 0 || run > 3 || (grouped && run != 3) || starts_with_zero) {
        return std::nullopt;
      }
      grouped = true;
      run = 0;
      continue;
    }
    if (is_digit(letter)) {
      ++run;
    } else if (in_whole_part && (!plain.empty() || letter == decimal_mark)) {
      if (grouped && (run != 3 || letter != decimal_mark)) return std::nullopt;
      in_whole_part = false;
    }
    plain += letter == decimal_mark ? '.' : letter;
  }
  if (in_whole_part && grouped && run != 3) return std::nullopt;
  return parse_plain_number(plain);
}

/// Such a number groups no digits, so its mark is a decimal one whatever the file's style.
bool has_exponent(std::string_view cell) {
  return cell.find_first_of("eE") != std::string_view::npos;
}

}  // namespace

std::optional<double> parse_plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

bool looks_like_number(std::string_view cell) {
  return std::any_of(cell.begin(), cell.end(), is_digit) &&
         (parse_with(cell, '.') || parse_with(cell, ','));
}

NumberStyle::NumberStyle(const Csv& csv, std::span<const CsvRow> rows,
                         const std::vector<std::size_t>& columns)
    : csv_(csv) {
  for (const CsvRow& row : rows) {
    for (const std::size_t column : columns) {
      if (row[column].find_first_of(".,") == std::string_view::npos || has_exponent(row[column]))
        continue;
      const bool with_point = parse_with(row[column], '.').has_value();
      if (with_point == parse_with(row[column], ',').has_value()) continue;
      decimal_mark_ = with_point ? '.' : ',';
      shown_on_line_ = row.line;
      return;
    }
  }
}

double NumberStyle::read(const CsvRow& row, std::size_t column, std::string_view what) const {
  const std::string_view cell = row[column];
  const auto refusal = [&](std::string_view cause) {
    return InputError(csv_.place(row),
                      fmt::format("{} is {}, {}", in_quotes(what), in_quotes(cell), cause));
  };
  if (cell.empty()) throw InputError(csv_.place(row), in_quotes(what) + " is empty");
  const char own_mark = cell.find(',') != std::string_view::npos ? ',' : '.';
  const auto number = parse_with(cell, has_exponent(cell) ? own_mark : decimal_mark_.value_or('.'));
  if (!number && looks_like_number(cell)) {
    throw refusal(fmt::format("but line {} has '{}' as its decimal mark", shown_on_line_,
                              decimal_mark_.value_or('.')));
  }
  if (!number) throw refusal("which is not a number");
  if (!std::isfinite(*number)) throw refusal("which is not a finite number");
  if (std::abs(*number) > kLargestNumber) throw refusal("which is beyond 1e15");
  // Semicolons come from the places where a point may group thousands.
  if (!decimal_mark_ && !has_exponent(cell) &&
      cell.find_first_of(csv_.delimiter == ';' ? ".," : ",") != std::string_view::npos) {
    throw refusal(
        fmt::format("which could be {} or {}; save it without thousands separators, or "
                    "with a fourth decimal",
                    *number, parse_with(cell, ',').value_or(0)));
  }
  return *number;
}

}  // namespace merit
