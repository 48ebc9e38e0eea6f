#include <merit/law.hpp>
#include <vector>

#include "agent/law/baselines/baselines.hpp"

namespace merit {
namespace {

/// It sends λ + εy, and the total of all the shares of y that the listener has ever been given.
/// So y is d − P, plus the totals heard, less those sent: a later message makes up for a lost one,
/// and a link that goes takes its total out at both ends.
class GradientTracking {
 public:
  static constexpr unsigned kNeeds = MERIT_NEEDS_STRICTLY_CONVEX_COSTS;

  explicit GradientTracking(const plugin::Unit& unit)
      : unit_(unit), epsilon_(unit.parameter("step")), said_(unit.marginal(unit->initial_mw)) {}

  double step(const plugin::Tick& tick) {
    given_.resize(tick.size());
    double sum = said_;
    double speakers = 0;
    double listeners = 0;
    double y = tick->load_mw;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (!tick[j].is_listener) given_[j] = 0;
      if (tick[j].is_listener) ++listeners;
      y -= given_[j];
      if (tick[j].value_count != 2) continue;
      ++speakers;
      sum += tick[j].values[0];
      y += tick[j].values[1];
    }

    const double lambda = sum / (1 + speakers);
    const double p = unit_.supply(lambda);
    y -= p;
    said_ = lambda + epsilon_ * y;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (tick[j].is_listener) tick.send({said_, given_[j] += y / (1 + listeners)}, tick[j]);
    }
    tick.record("price", lambda);
    tick.record("y", y);
    return p;
  }

 private:
  plugin::Unit unit_;
  double epsilon_;
  double said_;
  std::vector<double> given_;
};

}  // namespace

const merit_law* gradient_tracking_entry() {
  return plugin::entry_of<GradientTracking>();
}

}  // namespace merit
