#include "coordinator/view/digits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

// page/elements.js has the same limit.
constexpr double kMostExtraDecimals = 12;

int extra_decimals(double tolerance_mw) {
  const double powers = std::round(std::log10(kPaperToleranceMw / tolerance_mw));
  return static_cast<int>(std::clamp(powers, 0.0, kMostExtraDecimals));
}

}  // namespace

Digits::Digits(const Scenario& scenario)
    : extra_(extra_decimals(tolerance_mw_of(scenario.units))) {}

std::string Digits::fixed(double value, int paper_decimals) const {
  const int count = decimals(paper_decimals);
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10.0, -count) ? 0 : value, count);
}

std::string Digits::with_sign(double value, int paper_decimals) const {
  const std::string text = fixed(value, paper_decimals);
  return text.starts_with('-') ? text : '+' + text;
}

std::string plain_number(double value) {
  std::string text = fmt::format("{:g}", value);
  const double size = std::abs(value);
  if (text.find('e') == std::string::npos || size < 1e-12 || size > 1e15) return text;
  if (size > 1) return fmt::format("{:.0f}", value);
  text = fmt::format("{:.{}f}", value, 5 - static_cast<int>(std::floor(std::log10(size))));
  return text.erase(text.find_last_not_of('0') + 1);
}

}  // namespace merit
