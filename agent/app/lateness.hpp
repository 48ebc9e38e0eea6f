#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace merit {

/// How late ticks begin, in buckets a quarter of an octave wide from one microsecond up.
class Lateness {
 public:
  void add(double lateness_s) {
    const double bucket =
        std::ceil(kPerOctave * std::log2(std::max(lateness_s / kFinestSeconds, 1.0)));
    ++counts_[std::min(static_cast<std::size_t>(bucket), counts_.size() - 1)];
    ++total_;
  }

  /// The upper edge of the bucket that holds the 99th percentile.
  [[nodiscard]] double p99_s() const {
    std::size_t bucket = 0;
    for (std::uint64_t below = counts_[0]; 100 * below < 99 * total_;) below += counts_[++bucket];
    return kFinestSeconds * std::exp2(static_cast<double>(bucket) / kPerOctave);
  }

 private:
  static constexpr double kFinestSeconds = 1e-6;
  static constexpr double kPerOctave = 4;

  std::array<std::uint64_t, 100> counts_{};
  std::uint64_t total_ = 0;
};

}  // namespace merit
