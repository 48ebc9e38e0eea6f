#include "coordinator/input/losses/loss_labels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "agent/config/text_file.hpp"
#include "coordinator/input/measure/words.hpp"
#include "coordinator/input/table/number_style.hpp"

namespace merit {
namespace {

constexpr std::size_t kLongestLossLabel = 400;
constexpr std::string_view kDigits = "0123456789";

std::string plain_label(std::string_view text) {
  std::string plain = lower_case(text.substr(0, kLongestLossLabel));
  for (const auto& [from, to] :
       {std::pair{"−", "-"}, {"–", "-"},     {"⁻", "^-"},   {"¹", "1"},         {"²", "2"},
        {"³", "3"},          {"⁴", "4"},     {"⁵", "5"},    {"⁶", "6"},         {"⁷", "7"},
        {"₀", "0"},          {"_", ""},      {"{", ""},     {"}", ""},          {"**", "^"},
        {"^(", "^"},         {"p.u.", "pu"}, {"p.u", "pu"}, {"per-unit", "pu"}, {"per unit", "pu"}})
    replace_all(plain, from, to);
  return plain;
}

LossTerm term_in(const std::string& plain) {
  const std::size_t start = std::min(plain.find_first_not_of(" [("), plain.size());
  const std::string word = plain.substr(start, plain.find_first_of(" =:([)]*", start) - start);
  if (is_one_of(word, "b00 boo")) return LossTerm::b00;
  if (is_one_of(word, "b0 bo b0i boi bi0 bio b0j")) return LossTerm::b0;
  return is_one_of(word, "b bij") ? LossTerm::b : LossTerm::unknown;
}

/// Of "0.001 *", "1e-3", "1.0e-03", "10^-3" or "(%)".
double factor_in(const std::string& plain) {
  if (const std::string_view text = trimmed(plain); text.ends_with('*')) {
    const std::string_view before = trimmed(text.substr(0, text.size() - 1));
    if (const auto number = parse_plain_number(before.substr(before.find_last_of("= ") + 1)))
      return *number;
  }
  if (plain.find("(%)") != std::string::npos) return 0.01;
  for (const std::string_view mark : {"10^-", "1e-", "1.0e-", "10-"}) {
    const std::size_t at = plain.find(mark);
    if (at == std::string::npos || (at > 0 && is_digit(plain[at - 1]))) continue;
    const std::size_t start = at + mark.size();
    const std::string digits = plain.substr(start, plain.find_first_not_of(kDigits, start) - start);
    if (const auto power = parse_plain_number("1e-" + digits); power && digits.size() <= 3)
      return *power;
  }
  return 1;
}

/// "For a load of 1263 MW" does not.
bool says_mw(const std::string& plain) {
  constexpr std::array kPhrases{"in mw", "(mw", "[mw", "/mw", "mw^-1", "mw-1", "per mw", ": mw"};
  return std::any_of(kPhrases.begin(), kPhrases.end(),
                     [&](const char* phrase) { return plain.find(phrase) != std::string::npos; });
}

/// The number before "MVA".
double base_in(const std::string& plain) {
  const std::size_t unit = plain.find("mva");
  const std::size_t last = unit == std::string::npos || unit == 0
                               ? std::string::npos
                               : plain.find_last_not_of(" -", unit - 1);
  if (last == std::string::npos) return 0;
  const std::size_t first = plain.find_last_not_of("0123456789.", last) + 1;
  return parse_plain_number(plain.substr(first, last + 1 - first)).value_or(0);
}

}  // namespace

std::string_view name_of(LossTerm term) {
  constexpr std::array<std::string_view, 4> kNames{"", "B", "b0", "b00"};
  return kNames[static_cast<std::size_t>(term)];
}

LossLabel read_loss_label(std::string_view text) {
  const std::string plain = plain_label(text);
  const Words words(plain);
  LossLabel label{term_in(plain), factor_in(plain), std::nullopt, says_mw(plain)};
  if (label.term == LossTerm::b00 && words.has_any("kw"))
    label = {label.term, label.factor / 1000, {}, true};
  if (words.has_any("pu") || base_in(plain) > 0) label.base_mva = base_in(plain);
  return label;
}

std::string_view number_at_end(std::string_view name) {
  return name.substr(name.find_last_not_of(kDigits) + 1);
}

}  // namespace merit
