#include <cmath>
#include <merit/law.hpp>

#include "agent/law/baselines/baselines.hpp"

namespace merit {
namespace {

/// It sends λ and nᵢ. The prices agree only as αₖ/βₖ goes to zero, so it nears the optimum slowly.
class ConsensusInnovations {
 public:
  static constexpr unsigned kNeeds = MERIT_NEEDS_TWO_WAY_LINKS | MERIT_NEEDS_STRICTLY_CONVEX_COSTS;

  explicit ConsensusInnovations(const plugin::Unit& unit)
      : unit_(unit),
        alpha_1_(unit.parameter("step")),
        lambda_(unit.marginal(unit->initial_mw)),
        p_(unit.supply(lambda_)) {}

  double step(const plugin::Tick& tick) {
    double n = 0;
    for (std::size_t j = 0; j < tick.size(); ++j) n += tick[j].is_listener;
    // Both ends of a link must weigh it alike, and no unit's weights may add up to more than 1.
    double disagreement = 0;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (tick[j].value_count == 2 && tick[j].is_listener)
        disagreement += (lambda_ - tick[j].values[0]) / (1 + std::fmax(n, tick[j].values[1]));
    }

    const auto k = static_cast<double>(tick->number);
    const double alpha_k = alpha_1_ / std::pow(k, kAlphaDecay);
    const double beta_k = 1 / std::pow(k, kBetaDecay);
    lambda_ -= beta_k * disagreement + alpha_k * (p_ - tick->load_mw);
    p_ = unit_.supply(lambda_);
    tick.send({lambda_, n});
    tick.record("price", lambda_);
    return p_;
  }

 private:
  static constexpr double kAlphaDecay = 0.98;
  static constexpr double kBetaDecay = 0.001;

  plugin::Unit unit_;
  double alpha_1_;
  double lambda_;
  double p_;
};

}  // namespace

const merit_law* consensus_innovations_entry() {
  return plugin::entry_of<ConsensusInnovations>();
}

}  // namespace merit
