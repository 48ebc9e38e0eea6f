#pragma once

#include <algorithm>

namespace merit {

/// A closed interval: a subdifferential, or a range of equally good outputs.
struct Interval {
  double low = 0;
  double high = 0;

  Interval& operator+=(const Interval& other) {
    low += other.low;
    high += other.high;
    return *this;
  }
  void include(double x) { *this = {std::min(low, x), std::max(high, x)}; }
  bool operator==(const Interval&) const = default;
  [[nodiscard]] double middle() const { return (low + high) / 2; }
  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] double magnitude() const { return std::max(-low, high); }
  [[nodiscard]] double clamp(double x) const { return std::clamp(x, low, high); }
  /// The part of `other` that lies within this, or else the nearer end.
  [[nodiscard]] Interval clamp(const Interval& other) const {
    return {clamp(other.low), clamp(other.high)};
  }
  [[nodiscard]] double distance_to(double x) const { return std::max({low - x, x - high, 0.0}); }
};

}  // namespace merit
