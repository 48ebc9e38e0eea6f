#include <merit/law.hpp>

#include "agent/law/baselines/baselines.hpp"

namespace merit {
namespace {

/// It sends λ, and the listener's share of y. Nothing makes up for a share that does not arrive.
class MismatchFeedback {
 public:
  static constexpr unsigned kNeeds = MERIT_NEEDS_STRICTLY_CONVEX_COSTS;

  explicit MismatchFeedback(const plugin::Unit& unit)
      : unit_(unit), epsilon_(unit.parameter("step")), lambda_(unit.marginal(unit->initial_mw)) {}

  double step(const plugin::Tick& tick) {
    double sum = lambda_;
    double speakers = 0;
    double listeners = 0;
    double shares = kept_;
    for (std::size_t j = 0; j < tick.size(); ++j) {
      if (tick[j].is_listener) ++listeners;
      if (tick[j].value_count != 2) continue;
      if (tick[j].is_fresh) shares += tick[j].values[1];
      ++speakers;
      sum += tick[j].values[0];
    }

    lambda_ = sum / (1 + speakers) + epsilon_ * y_;
    const double p = unit_.supply(lambda_);
    const double lack = tick->load_mw - p;
    y_ = shares + lack - lack_;
    lack_ = lack;
    kept_ = y_ / (1 + listeners);
    tick.send({lambda_, kept_});
    tick.record("price", lambda_);
    tick.record("y", y_);
    return p;
  }

 private:
  plugin::Unit unit_;
  double epsilon_;
  double lambda_;
  double y_ = 0;
  double kept_ = 0;  ///< this unit's own share of y
  double lack_ = 0;  ///< d − P at the last step
};

}  // namespace

const merit_law* mismatch_feedback_entry() {
  return plugin::entry_of<MismatchFeedback>();
}

}  // namespace merit
