#include "agent/law/baselines/baselines.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace merit {
namespace {

double admm_step(const StepTraits& fleet) {
  return fleet.slope / std::sqrt(fleet.degree * fleet.lambda2);
}

double tracking_step(const StepTraits& fleet) {
  return fleet.lambda2 /
         std::sqrt(fleet.degree * fleet.most_degree * fleet.slope * fleet.steepest_slope);
}

double feedback_step(const StepTraits& fleet) {
  return tracking_step(fleet) / 15;
}

double innovations_step(const StepTraits& fleet) {
  return 1.5 / fleet.slope;
}

}  // namespace

std::span<const Baseline> baselines() {
  static constexpr std::array<Baseline, 4> kAll{{
      {"admm", admm_entry, "Relaxed ADMM on the prices; it survives loss",
       "Bastianello, Carli, Schenato and Todescato, 2021", "ρ, in MW per $/MWh", admm_step},
      {"gradient-tracking", gradient_tracking_entry,
       "Prices agree and follow a tracked mismatch; running sums survive loss",
       "Zhang, You and Cai, 2020; the sums Hadjicostis, Vaidya and Domínguez-García, 2016",
       "ε, in $/MWh per MW", tracking_step},
      {"mismatch-feedback", mismatch_feedback_entry,
       "Prices agree and the mismatch is fed back; a lost message is lost balance",
       "Yang, Tan and Xu, 2013", "ε, in $/MWh per MW", feedback_step},
      {"consensus-innovations", consensus_innovations_entry,
       "Prices agree and follow each unit's own mismatch, with gains that decay",
       "Kar and Hug, 2012", "α₁, in $/MWh per MW", innovations_step},
  }};
  return kAll;
}

const Baseline* find_baseline(std::string_view name) {
  const auto all = baselines();
  const auto found =
      std::find_if(all.begin(), all.end(), [&](const Baseline& one) { return one.name == name; });
  return found != all.end() ? &*found : nullptr;
}

}  // namespace merit
