#pragma once

namespace merit {

/// A quantity that falls to exactly zero along a straight line.
class Fader {
 public:
  /// Adds to what is left, and fades the sum out over `ticks`.
  void add(double amount, double ticks) {
    value_ += amount;
    // A fade that was paced for slow links speeds up once they are quick again.
    if (amount != 0 || ticks < ticks_left_) ticks_left_ = ticks;
  }

  /// Returns how much faded.
  double tick() {
    if (value_ == 0) return 0;
    const double step = ticks_left_ > 1 ? value_ / ticks_left_ : value_;
    value_ -= step;
    ticks_left_ -= 1;
    return step;
  }

  [[nodiscard]] double value() const { return value_; }

 private:
  double value_ = 0;
  double ticks_left_ = 0;
};

}  // namespace merit
