#include "agent/compat/roll_call.hpp"

#include <algorithm>

namespace merit {
namespace {

// Room for lost messages and late ticks, in each half of a round.
constexpr double kMarginTicks = 10;
// The round must reach the landmark, and its key must come back past everyone.
constexpr double kSpansToElect = 3;
constexpr double kSpansToAnswer = 2;

/// Returns true if `offered` names a lower key.
bool take_nearer(Landmark& kept, const Landmark& offered, double hop_ticks) {
  const bool lower = offered.unit < kept.unit;
  if (lower) {
    kept = {offered.unit, offered.hops + 1, offered.lag_ticks + hop_ticks};
  } else if (offered.unit == kept.unit) {
    kept.hops = std::min(kept.hops, offered.hops + 1);
  }
  return lower;
}

}  // namespace

void RollCall::enter(std::uint64_t round, double age_ticks, const Contribution& own) {
  // A unit that is late for a round, after a pause say, must not stretch it without limit.
  const double arrival_ticks = std::min(age_ticks, kMarginTicks * (1 + own.delay_ticks));
  view_ = {.round = round,
           .upstream = {.unit = own.self},
           .downstream = {.unit = own.self},
           .centre_w = own.centre_w,
           .span_ticks = arrival_ticks,
           .delay_ticks = own.delay_ticks,
           .is_holding = own.is_holding,
           .is_needed = own.is_needed,
           .bounds = own.bounds};
  age_ticks_ = age_ticks;
  ++number_;
}

void RollCall::merge(const RollCallView& other, double age_ticks, const Path& path) {
  if (other.round != view_.round || !(path.is_heard || path.is_listening)) return;
  const RollCallView before = view_;
  const double hop_ticks = 1 + path.delay_ticks;
  if (path.is_heard && take_nearer(view_.upstream, other.upstream, hop_ticks)) {
    view_.centre_w = other.centre_w;
  }
  if (path.is_listening) take_nearer(view_.downstream, other.downstream, hop_ticks);
  view_.span_ticks = std::max(
      {view_.span_ticks, other.span_ticks, view_.upstream.lag_ticks, view_.downstream.lag_ticks});
  view_.delay_ticks = std::max(view_.delay_ticks, other.delay_ticks);
  view_.depth = std::max(view_.depth, other.depth);
  view_.is_holding = view_.is_holding || other.is_holding;
  view_.is_needed = view_.is_needed || other.is_needed;
  view_.bounds.widen(other.bounds);
  age_ticks_ = std::max(age_ticks_, age_ticks);
  if (view_ != before) ++number_;
}

void RollCall::tick(std::size_t ledger_entries) {
  age_ticks_ += 1;
  const std::size_t batches = 1 + ledger_entries / kMostEntriesPerMessage;
  answer_age_ticks_ = kMarginTicks + kSpansToElect * view_.span_ticks;
  closing_age_ticks_ = answer_age_ticks_ + kMarginTicks +
                       kSpansToAnswer * static_cast<double>(batches) * view_.span_ticks;
  // Hops only shrink while shorter paths turn up, so they are counted once they stand.
  const std::uint32_t hops = std::max(view_.upstream.hops, view_.downstream.hops);
  if (hops > view_.depth && takes_answers()) {
    view_.depth = hops;
    ++number_;
  }
}

}  // namespace merit
