#include "agent/law/dac/damper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

constexpr unsigned kReversalsPerWindow = 4;
constexpr double kShortestWindow = 60;
constexpr double kLongestStretch = 16;
// Ringing spends about as much above zero as below.
constexpr double kLopsidedShare = 0.5;
// A window's peak must fall below this share of the one before.
constexpr double kHealthyDecay = 0.8;
// As a share of the drive, below which z is round-off.
constexpr double kNegligibleShare = 1e-10;
constexpr double kDeepestDamping = 1.0 / 64;
// Each disturbance earns some gain back, since it may have changed the graph.
constexpr double kRecoveryRate = 0.005;
constexpr double kReleaseRate = 0.1;

}  // namespace

void Damper::learn_links(std::uint32_t links) {
  if (std::exchange(links_, links) == links) return;
  window_ = last_window_ = {};
  if (links > ringing_links_) factor_ = 1;
}

void Damper::observe(double z, double drive, double h, bool is_disturbed) {
  // It rises a little at a time, since in many a tick no message arrives.
  const double allowed =
      std::clamp(2 * (1 - std::exchange(heard_damping_, 0)), kDeepestDamping, 1.0);
  neighbours_factor_ = std::min(neighbours_factor_ * (1 + kReleaseRate * h), allowed);
  if (is_disturbed) {
    window_ = last_window_ = {};
    stretch_ = 1;
    factor_ = std::min(factor_ * (1 + kRecoveryRate * h), 1.0);
    return;
  }
  window_.add(z, drive, h);
  if (std::exchange(was_positive_, z > 0) != (z > 0)) ++window_.reversals;
  if (window_.reversals >= kReversalsPerWindow && window_.duration >= kShortestWindow * stretch_)
    judge_window(kNegligibleShare * std::abs(drive));
}

void Damper::Window::add(double new_z, double drive, double h) {
  z.include(new_z);
  duration += h;
  area += h * new_z;
  absolute_area += h * std::abs(new_z);
  lowest_drive = std::min(lowest_drive, drive);
  highest_drive = std::max(highest_drive, drive);
}

void Damper::judge_window(double round_off) {
  const Window window = std::exchange(window_, {});
  const Window last = std::exchange(last_window_, {});
  const double explained = std::max(window.highest_drive, last.highest_drive) -
                           std::min(window.lowest_drive, last.lowest_drive) + round_off;
  if (std::abs(window.area) > kLopsidedShare * window.absolute_area) {
    // Lost messages make a z that stands to one side jitter across zero. If this is rather a part
    // of a slow swing, a longer window will show it.
    stretch_ = std::min(2 * stretch_, kLongestStretch);
    return;
  }
  const bool rings = last.peak() > explained && window.peak() > explained &&
                     window.peak() > kHealthyDecay * last.peak();
  if (rings) {
    factor_ = std::max(factor_ / 2, kDeepestDamping);
    ringing_links_ = links_;
  } else {
    // Not after a change of gain, which needs a window to show its effect.
    last_window_ = window;
  }
}

}  // namespace merit
