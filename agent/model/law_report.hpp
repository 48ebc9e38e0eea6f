#pragma once

#include <string>
#include <vector>

namespace merit {

/// No product of two numbers within this overflows. Messages hold no larger ones.
inline constexpr double kLargestSent = 1e100;

struct Recorded {
  std::string name;
  double value = 0;  ///< NaN if the law gave something that cannot be sent
};

/// What a law other than dac+L∂ shows of itself, beside its set-point and price.
struct LawReport {
  std::vector<Recorded> records;
  std::string failure;  ///< with the file, line, unit and tick; empty while the law works
};

}  // namespace merit
