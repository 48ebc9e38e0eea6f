#pragma once

#include <cstddef>
#include <vector>

#include "agent/model/interval.hpp"

namespace merit {

inline constexpr std::size_t kMostUnitsWithLosses = 1000;

/// Kron's formula, in MW: losses = PᵀBP + b0·P + b00. Outputs are by unit, and 0 for one that is
/// out.
struct LossMatrix {
  std::vector<std::vector<double>> b;  ///< symmetric
  std::vector<double> b0;
  double b00 = 0;

  [[nodiscard]] double losses_mw(const std::vector<double>& p_mw) const;
  /// ∂losses/∂P of one unit: 2(BP)ᵢ + b0ᵢ.
  [[nodiscard]] double incremental(std::size_t unit, const std::vector<double>& p_mw) const;
  /// The least and the most that this can be, with outputs within `limits_mw`.
  [[nodiscard]] Interval incremental_range(std::size_t unit,
                                           const std::vector<Interval>& limits_mw) const;
  /// A slope of the incremental loss that is steep enough for all units to step by it at once.
  [[nodiscard]] double safe_slope_per_mw(std::size_t unit) const;
  /// Whether B is positive semidefinite, but for the rounding of a printed table.
  [[nodiscard]] bool is_convex() const;

  bool operator==(const LossMatrix&) const = default;
};

}  // namespace merit
