#pragma once

#include <string>

#include "coordinator/model/scenario.hpp"

namespace merit {

inline constexpr double kPaperToleranceMw = 0.1;

/// Decimals for a fleet's powers, energies and costs. Callers give the number that suits the
/// paper's fleet, and a smaller fleet gets one more for each power of ten in its tolerance.
/// Prices and times do not shrink with a fleet, so they do not come here.
class Digits {
 public:
  explicit Digits(const Scenario& scenario);

  [[nodiscard]] int decimals(int paper_decimals) const { return paper_decimals + extra_; }
  /// What rounds to zero has no minus sign.
  [[nodiscard]] std::string fixed(double value, int paper_decimals) const;
  /// The same, always with a sign.
  [[nodiscard]] std::string with_sign(double value, int paper_decimals) const;

 private:
  int extra_;
};

/// As {:g}, but 0.000001 and 3542000 where that has an exponent.
std::string plain_number(double value);

}  // namespace merit
