#include "agent/model/polynomial.hpp"

#include <utility>

namespace merit {

Polynomial::Polynomial(std::vector<double> coefficients) : coefficients_(std::move(coefficients)) {
  while (!coefficients_.empty() && coefficients_.back() == 0) coefficients_.pop_back();
}

Polynomial Polynomial::derivative() const {
  std::vector<double> result;
  for (std::size_t power = 1; power < coefficients_.size(); ++power) {
    result.push_back(static_cast<double>(power) * coefficients_[power]);
  }
  return Polynomial(std::move(result));
}

std::vector<double> Polynomial::turning_points(Interval domain) const {
  const Polynomial slope = derivative();
  std::vector<double> points{domain.low};
  if (!slope.is_constant()) {
    const auto pieces = slope.turning_points(domain);
    for (std::size_t i = 1; i < pieces.size(); ++i) {
      const bool ends_rising = slope(pieces[i]) > 0;
      if ((slope(pieces[i - 1]) > 0) == ends_rising) continue;
      points.push_back(bisect({pieces[i - 1], pieces[i]},
                              [&](double x) { return (slope(x) > 0) == ends_rising; }));
    }
  }
  points.push_back(domain.high);
  return points;
}

Interval Polynomial::range_over(Interval domain) const {
  Interval range{(*this)(domain.low), (*this)(domain.low)};
  for (const double x : turning_points(domain)) {
    range.include((*this)(x));
  }
  return range;
}

}  // namespace merit
