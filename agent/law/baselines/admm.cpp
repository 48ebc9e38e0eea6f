#include <merit/law.hpp>
#include <optional>
#include <vector>

#include "agent/law/baselines/baselines.hpp"

namespace merit {
namespace {

class Admm {
 public:
  static constexpr unsigned kNeeds = MERIT_NEEDS_TWO_WAY_LINKS;

  explicit Admm(const plugin::Unit& unit)
      : unit_(unit), rho_(unit.parameter("step")), lambda_(unit.marginal(unit->initial_mw)) {}

  double step(const plugin::Tick& tick) {
    z_.resize(tick.size());
    double q = 0;
    double sum_z = 0;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      const bool is_two_way = tick[j].is_speaker && tick[j].is_listener;
      if (!is_two_way || tick[j].has_gone) z_[j].reset();
      if (!is_two_way) continue;
      double z = z_[j].value_or(rho_ * lambda_);
      if (tick[j].is_fresh && tick[j].value_count == 1)
        z = (1 - kRelaxation) * z + kRelaxation * tick[j].values[0];
      z_[j] = z;
      q += rho_;
      sum_z += z;
    }

    const double d = tick->load_mw;
    const double p = unit_.prox(d + sum_z, q);
    lambda_ = q > 0 ? (sum_z + d - p) / q : unit_.marginal(p);
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (z_[j]) tick.send({2 * rho_ * lambda_ - *z_[j]}, tick[j]);
    }
    tick.record("price", lambda_);
    return p;
  }

 private:
  static constexpr double kRelaxation = 0.9;

  plugin::Unit unit_;
  double rho_;
  double lambda_;
  std::vector<std::optional<double>> z_;  ///< for each neighbour whose links work both ways
};

}  // namespace

const merit_law* admm_entry() {
  return plugin::entry_of<Admm>();
}

}  // namespace merit
