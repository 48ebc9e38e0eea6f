// A control law for Merit, to start from. The manual's laws.md has all that a law can use.
//
// Each unit averages its price with those that it hears, and moves towards the output that suits
// that price. The load that is not yet met goes round the fleet in shares, and raises the prices.
#include <algorithm>
#include <cmath>
#include <merit/law.hpp>
#include <vector>

namespace {

class Starter {
 public:
  explicit Starter(const merit::plugin::Unit& unit)
      : unit_(unit),
        gain_(unit.parameter("gain", 0.1)),
        price_(unit.marginal(unit->initial_mw)),
        q_((unit->pmax_mw - unit->pmin_mw) /
           std::max(std::abs(unit.marginal(unit->pmax_mw)), 1.0)) {}

  double step(const merit::plugin::Tick& tick) {
    // Shares are sent as running totals, so the next message makes up for one that is lost.
    // When a neighbour goes, both its total and this unit's drop out, and the balance holds.
    given_.resize(tick.size());
    double prices = price_;
    double speakers = 0;
    double listeners = 0;
    double duty = tick->load_mw;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (tick[j].is_listener) {
        ++listeners;
        duty -= given_[j];
      } else {
        given_[j] = 0;
      }
      if (!tick[j].is_heard) continue;
      ++speakers;
      prices += tick[j].values[0];
      q_ = std::max(q_, tick[j].values[1]);
      duty += tick[j].values[2];
    }

    const double price = prices / (1 + speakers);
    const double p = unit_.prox(duty + q_ * price, q_);
    const double unmet = duty - p;
    price_ = q_ > 0 ? price + gain_ * unmet / q_ : price;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (!tick[j].is_listener) continue;
      given_[j] += unmet / (1 + listeners);
      tick.send({price_, q_, given_[j]}, tick[j]);
    }
    tick.record("price", price_);
    tick.record("unmet_mw", unmet);
    return p;
  }

 private:
  merit::plugin::Unit unit_;
  double gain_;  // more is quicker, until it rings
  double price_;
  double q_;  // A scale in MW per $/MWh. All units take the largest that any has.
  std::vector<double> given_;
};

}  // namespace

MERIT_LAW(Starter)
