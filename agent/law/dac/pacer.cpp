#include "agent/law/dac/pacer.hpp"

#include <algorithm>
#include <cmath>

#include "agent/law/dac/dynamics.hpp"

namespace merit {
namespace {

// A ramp of r MW a step overshoots by a few times r/g. So r/g is this share of the load.
constexpr double kLoadShare = 0.015;
// The load that counts for that, in ranges of the widest unit: in a large fleet one unit is held
// to a tighter bound, and a load near zero must not stop the ramp.
constexpr Interval kLoadInRanges{0.25, 8};
constexpr double kMostRanges = 2;
constexpr double kClimbShare = 0.7;
// A joiner slows to a crawl as the mismatch that it causes nears this share of the load.
constexpr double kYieldShare = 0.03;
constexpr double kCrawlShare = 0.05;

}  // namespace

void Pacer::learn_shape(const IslandShape& shape) {
  // A restart can be over before a round has missed the unit, so an equal count may hide one.
  if (stage_ == Stage::trading && shape.units >= units_)
    joiners_climb_mw_ = kMostRanges * widest_range_mw_;
  units_ = shape.units;
  if (stage_ == Stage::unknown)
    stage_ = shape.links > 0 || shape.units == 1 ? Stage::apart : Stage::starting;
}

double Pacer::rate_mw(double fleet_load_mw, double g) const {
  return g * kLoadShare *
         std::clamp(std::abs(fleet_load_mw), kLoadInRanges.low * widest_range_mw_,
                    kLoadInRanges.high * widest_range_mw_);
}

void Pacer::follow_links(const Situation& now) {
  if (stage_ == Stage::held) stage_ = units_ > 1 ? Stage::starting : Stage::apart;
  if (stage_ == Stage::unknown || stage_ == Stage::starting || widest_range_mw_ == 0) {
    deferred_mw_ = 0;
    if (now.is_connected) stage_ = Stage::trading;
  } else if (!now.is_connected) {
    stage_ = Stage::apart;
    // On its own a unit goes straight to what it sees, so its ramp must lead from P to its share.
    const double gap_mw = now.share_mw - now.p_mw;
    deferred_mw_ = std::clamp(deferred_mw_, std::min(gap_mw, 0.0), std::max(gap_mw, 0.0));
  } else if (stage_ == Stage::apart) {
    // What a joiner produces beside its share is a step for the fleet too.
    deferred_mw_ = now.share_mw - now.p_mw;
    stage_ = Stage::ramping;
  }
}

Pacer::Pace Pacer::pace(const Situation& now) {
  follow_links(now);
  const double rate = rate_mw(now.fleet_load_mw, now.g);
  joiners_climb_mw_ = std::max(joiners_climb_mw_ - kClimbShare * rate, 0.0);
  if (!is_busy()) return {0, kAnyMove};
  // More than one unit's worth comes of islands that part or meet, and waiting would not help.
  deferred_mw_ =
      std::clamp(deferred_mw_, -kMostRanges * widest_range_mw_, kMostRanges * widest_range_mw_);
  const double released_mw = std::clamp(deferred_mw_, -rate, rate);
  deferred_mw_ -= released_mw;
  if (stage_ != Stage::ramping) return {deferred_mw_, kAnyMove};

  // A joiner's first output and its climb share one rate. It must not displace the others faster
  // than they make up for its last incarnation.
  const double most_mw = kClimbShare * (rate - std::abs(released_mw));
  const double load_mw =
      std::max(kLoadInRanges.low * widest_range_mw_, std::abs(now.fleet_load_mw));
  const double shortfall = now.shortfall_mw * units_ / (kYieldShare * load_mw);
  return {deferred_mw_,
          {-most_mw * std::clamp(1 - shortfall, kCrawlShare, 1.0),
           most_mw * std::clamp(1 + shortfall, kCrawlShare, 1.0)}};
}

void Pacer::note_move(double mw, const Pace& pace) {
  if (stage_ == Stage::ramping && deferred_mw_ == 0 && pace.moves_mw.low < 2 * mw &&
      2 * mw < pace.moves_mw.high)
    stage_ = Stage::trading;
}

}  // namespace merit
