#include "agent/law/dac/rest.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr double kStillShareOfRange = 1e-12;
// Some tens of the last bit of the terms that a step adds up.
constexpr double kStillShareOfTerms = 1e-14;
// Without this margin, units would keep waking each other by their last steps.
constexpr double kWakingFactor = 10;
// A change within so many times the slack comes of units that had not quite stopped.
constexpr double kFalseStartFactor = 1000;
constexpr std::uint32_t kMostPatienceSteps = 5000;

}  // namespace

bool Rest::goes_on(const Inputs& now) {
  if (!is_on()) return false;
  const auto& [heard, load_mw, gains] = now;
  const double change_mw =
      std::max({gains.kappa * std::abs(heard.zeta - zeta_),
                gains.alpha * gains.beta * std::abs(heard.z - z_) / gains.nu2,
                std::abs(heard.w - w_) / gains.nu2, std::abs(load_mw - load_mw_)});
  if (change_mw <= slack_mw_) return true;
  // Units that rest too soon hold the others off their optimum, and are woken by them for ever.
  patience_steps_ = change_mw < kFalseStartFactor * slack_mw_
                        ? std::min(2 * patience_steps_, kMostPatienceSteps)
                        : kLeastPatienceSteps;
  end();
  return false;
}

void Rest::observe(const State& before, const State& after, double h, double kappa,
                   const Inputs& now, double range_mw) {
  const auto& [heard, load_mw, gains] = now;
  // All in units of w, which is ν₂ times MW.
  const double still =
      kStillShareOfRange * range_mw * gains.nu2 +
      kStillShareOfTerms *
          (std::abs(after.w) + std::abs(heard.w) + std::abs(heard.carry) +
           gains.nu2 * (std::abs(after.p_mw) + gains.kappa * std::abs(after.zeta)));
  const bool is_still =
      gains.alpha * gains.beta * std::abs(after.z) <= still &&
      gains.nu2 * std::abs(after.p_mw - before.p_mw) <= h * still &&
      gains.nu2 * h * kappa * heard.d * std::abs(after.zeta - before.zeta) <= still;
  still_steps_ = is_still ? still_steps_ + 1 : 0;
  if (!is_on()) return;
  slack_mw_ = kWakingFactor * still / gains.nu2;
  zeta_ = heard.zeta;
  z_ = heard.z;
  w_ = heard.w;
  load_mw_ = load_mw;
}

}  // namespace merit
