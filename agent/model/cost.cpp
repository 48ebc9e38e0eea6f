#include "agent/model/cost.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <utility>

namespace merit {
namespace {

// Collinear points give slopes that differ in their last bits.
constexpr double kRoundOff = 1e-10;

}  // namespace

Cost::Cost(Polynomial polynomial)
    : polynomial_(std::move(polynomial)),
      marginal_(polynomial_.derivative()),
      curvature_(marginal_.derivative()) {}

Cost Cost::piecewise(std::vector<CostPoint> points) {
  assert(points.size() >= 2);
  Cost result;
  for (std::size_t i = 1; i < points.size(); ++i) {
    double slope = (points[i].cost - points[i - 1].cost) / (points[i].p_mw - points[i - 1].p_mw);
    if (i > 1 && std::abs(slope - result.slopes_.back()) <= kRoundOff * std::abs(slope)) {
      slope = result.slopes_.back();
    }
    result.slopes_.push_back(slope);
  }
  result.points_ = std::move(points);
  return result;
}

std::size_t Cost::segment_at(double p_mw) const {
  const auto first = points_.begin() + 1;
  const auto after = std::partition_point(
      first, points_.end() - 1, [&](const CostPoint& point) { return point.p_mw <= p_mw; });
  return static_cast<std::size_t>(after - first);
}

double Cost::knot_mw(std::size_t segment) const {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  if (segment == 0) return -kInfinity;
  return segment == slopes_.size() ? kInfinity : points_[segment].p_mw;
}

double Cost::operator()(double p_mw) const {
  if (!is_piecewise()) return polynomial_(p_mw);
  const std::size_t segment = segment_at(p_mw);
  return points_[segment].cost + slopes_[segment] * (p_mw - points_[segment].p_mw);
}

Interval Cost::marginal(double p_mw) const {
  if (!is_piecewise()) return {marginal_(p_mw), marginal_(p_mw)};
  const std::size_t segment = segment_at(p_mw);
  return {slopes_[p_mw == knot_mw(segment) ? segment - 1 : segment], slopes_[segment]};
}

bool Cost::is_convex_over(Interval limits) const {
  if (is_piecewise()) return std::is_sorted(slopes_.begin(), slopes_.end());
  if (limits.width() == 0) return true;
  const Interval curvature = curvature_.range_over(limits);
  return curvature.low >= -kRoundOff * std::abs(curvature.high);
}

Interval Cost::output_at(double price, Interval limits) const {
  if (is_piecewise()) {
    const auto [first, last] = std::equal_range(slopes_.begin(), slopes_.end(), price);
    return {limits.clamp(knot_mw(static_cast<std::size_t>(first - slopes_.begin()))),
            limits.clamp(knot_mw(static_cast<std::size_t>(last - slopes_.begin())))};
  }
  const bool at_low = price <= marginal_(limits.low);
  const bool at_high = price >= marginal_(limits.high);
  if (at_low || at_high) {
    return {at_low ? limits.low : limits.high, at_high ? limits.high : limits.low};
  }
  const double p_mw = curvature_.is_constant()
                          ? limits.clamp((price - marginal_(0)) / curvature_(0))
                          : root_of(limits, [&](double p) { return marginal_(p) - price; });
  return {p_mw, p_mw};
}

double Cost::prox(double y, double t, Interval limits) const {
  if (is_piecewise()) {
    std::size_t segment = 0;
    while (y - t * slopes_[segment] > knot_mw(segment + 1) && segment + 1 < slopes_.size()) {
      ++segment;
    }
    return limits.clamp(std::max(y - t * slopes_[segment], knot_mw(segment)));
  }
  if (curvature_.is_constant()) {
    return limits.clamp((y - t * marginal_(0)) / (1 + t * curvature_(0)));
  }
  return root_of(limits, [&](double p) { return p + t * marginal_(p) - y; });
}

}  // namespace merit
