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

/// The part of v that no link accounts for. It is frozen when it arises, so that nothing
/// jumps, and fades once released, so that no mistake in it lasts.
class Carry {
 public:
  void freeze(double amount) { frozen_ += amount; }
  void release(double ticks) {
    fading_.add(frozen_, ticks);
    frozen_ = 0;
  }
  void tick() { fading_.tick(); }

  [[nodiscard]] double value() const { return frozen_ + fading_.value(); }
  [[nodiscard]] bool is_frozen() const { return frozen_ != 0; }
  [[nodiscard]] bool is_fading() const { return fading_.value() != 0; }

 private:
  double frozen_ = 0;
  Fader fading_;
};

}  // namespace merit
