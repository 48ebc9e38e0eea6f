// What an agent does after links change: freeze first, hold a roll call, then decide.
#include <algorithm>
#include <cmath>

#include "agent/core/agent.hpp"

namespace merit {
namespace {

// w is re-centred once its offset is worth this share of the widest unit's range.
constexpr double kRecentreShare = 0.5;

}  // namespace

void Agent::follow_roll_call() {
  // A unit can answer a round just before it dies, and that round can reach this agent late
  // enough to pass for the one about its death. A second round rules that out.
  if (owes_second_round_ && !wants_round_ && roll_call_.is_long_closed()) {
    owes_second_round_ = false;
    wants_round_ = true;
  }
  if (wants_round_) enter_round(roll_call_.view().round + 1, 0);
  wants_round_ = false;
  roll_call_.tick(loads_.ledger().entries().size());

  if (roll_call_.takes_answers()) {
    loads_.answer(roll_call_.view(), on_silence_ == OnSilence::hold && links_down_ > 0);
  }
  // Deciding again on late news is what keeps a round that closed too soon from lasting.
  const std::uint64_t news = roll_call_.number() + loads_.ledger().last_change();
  if (roll_call_.is_closed() && news != concluded_news_) {
    concluded_news_ = news;
    conclude_roll_call();
  }
}

/// At once, not when the round closes: gains from one unit's bounds can be wild for a fleet.
void Agent::widen_bounds(const FleetBounds& heard) {
  const FleetBounds before = bounds_;
  bounds_.widen(heard);
  if (bounds_ == before) return;
  tuner_.negotiate(bounds_);
  for (Neighbour& neighbour : neighbours_)
    neighbour.set_weight_scale(tuner_.weight_scale(), state_.w);
}

void Agent::enter_round(std::uint64_t round, double age_ticks) {
  double delay_ticks = 0;
  bool is_missing_someone = false;
  for (const Neighbour& neighbour : neighbours_) {
    if (neighbour.is_connected()) delay_ticks = std::max(delay_ticks, neighbour.delay_ticks());
    is_missing_someone = is_missing_someone || !(neighbour.is_whole() || neighbour.has_left() ||
                                                 loads_.is_gone(neighbour.key()));
  }
  roll_call_.enter(
      round, age_ticks,
      {.self = key_,
       .centre_w = typical_heard_w().value_or(recentring_.value()) - recentring_.value(),
       .delay_ticks = delay_ticks,
       .is_holding = is_missing_someone && on_silence_ == OnSilence::hold,
       .bounds = bounds_});
}

void Agent::conclude_roll_call() {
  const RollCallView& view = roll_call_.view();
  tuner_.conclude(view);
  const double fade_ticks = tuner_.fade_ticks();

  carry_.freeze(gains().nu2 * loads_.review_orphans(view, on_silence_));
  carry_.release(fade_ticks);
  for (std::size_t i = 0; i < neighbours_.size(); ++i) {
    Neighbour& neighbour = neighbours_[i];
    neighbour.set_suspended(neighbour.is_listening() && neighbour_views_[i].round == view.round &&
                            !shares_island(i));
    if (!neighbour.carry.is_frozen() || may_give_up(i)) neighbour.carry.release(fade_ticks);
  }

  // Every leave and rejoin shifts all w alike, and a one-way link carries that offset. Frozen
  // terms cancel when their links return only if w has stayed where it was.
  const double offset_mw = view.centre_w * gains().nu1 / (gains().alpha * gains().beta);
  if (view.round != concluded_round_ && !view.is_holding &&
      std::abs(offset_mw) > kRecentreShare * view.bounds.widest_range_mw) {
    recentring_.add(view.centre_w, fade_ticks);
  }
  concluded_round_ = view.round;
  is_fading_ = true;
}

bool Agent::shares_island(std::size_t neighbour) const {
  return neighbour_views_[neighbour].island() == roll_call_.view().island();
}

bool Agent::may_give_up(std::size_t neighbour) const {
  const Neighbour& other = neighbours_[neighbour];
  return on_silence_ == OnSilence::trip || other.has_left() || loads_.is_gone(other.key()) ||
         (other.is_connected() && shares_island(neighbour)) ||
         loads_.is_present(other.key(), roll_call_.view());
}

/// The median, because the unit that knows the load has a w far from all others.
std::optional<double> Agent::typical_heard_w() const {
  std::vector<double> heard;
  for (const Neighbour& neighbour : neighbours_) {
    const auto w = neighbour.w();
    if (w && (neighbour.is_heard() || !has_moved_)) heard.push_back(*w);
  }
  if (heard.empty()) return std::nullopt;
  std::sort(heard.begin(), heard.end());
  return (heard[heard.size() / 2] + heard[(heard.size() - 1) / 2]) / 2;
}

}  // namespace merit
