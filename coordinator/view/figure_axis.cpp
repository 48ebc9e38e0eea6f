#include "coordinator/view/figure_axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/view/figure.hpp"

namespace merit {
namespace {

constexpr int kMostDecadeTicks = 7;
// A range that is narrower than this share of its values is round-off.
constexpr double kNarrowest = 1e-9;

std::string with_minus(std::string number) {
  return number.starts_with('-') ? "−" + number.substr(1) : number;
}

}  // namespace

double FigureAxis::share_at(double value) const {
  if (!is_log) return (value - range.low) / range.width();
  return std::log(std::max(value, range.low) / range.low) / std::log(range.high / range.low);
}

FigureAxis linear_axis(Interval values, double margin, int ticks) {
  const double size = std::max(std::abs(values.low), std::abs(values.high));
  const bool is_flat = values.width() <= std::max(kNarrowest * size, 1e-200);
  const double pad = is_flat ? (size > 1e-200 ? size / 10 : 1) : margin * values.width();
  FigureAxis axis{{values.low - pad, values.high + pad}};
  const double rough = axis.range.width() / ticks;
  const double power = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = power * (rough <= power       ? 1
                               : rough <= 2 * power ? 2
                               : rough <= 5 * power ? 5
                                                    : 10);
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
  const bool is_plain = size < 1e8 && (decimals <= 6 || size > 1e-3);
  for (double i = std::ceil(axis.range.low / step); i * step <= axis.range.high + 1e-9 * step;
       ++i) {
    const double value = i * step + 0.0;
    axis.ticks.push_back({value, with_minus(is_plain ? fmt::format("{:.{}f}", value, decimals)
                                                     : fmt::format("{:.10g}", value))});
  }
  return axis;
}

FigureAxis log_axis(Interval values) {
  const auto decade = [](double value) { return std::log10(std::max(value, kLeastOnLogScale)); };
  const int low = static_cast<int>(std::floor(decade(values.low)));
  const int high = std::max(static_cast<int>(std::ceil(decade(values.high))), low + 1);
  FigureAxis axis{{std::pow(10.0, low), std::pow(10.0, high)}, true};
  const int stride = 1 + (high - low) / kMostDecadeTicks;
  for (int power = low; power <= high; ++power) {
    if (power % stride == 0)
      axis.ticks.push_back({std::pow(10.0, power), "10", with_minus(std::to_string(power))});
  }
  return axis;
}

}  // namespace merit
