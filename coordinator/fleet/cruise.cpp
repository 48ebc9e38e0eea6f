#include "coordinator/fleet/cruise.hpp"

#include <limits>

namespace merit {
namespace {

constexpr std::uint64_t kStillResting = std::numeric_limits<std::uint64_t>::max();
// Enough steps for memory to answer, in a fleet too large for the cache.
constexpr std::size_t kUnitsFetchedAhead = 4;

}  // namespace

void Cruise::begin(const std::vector<Member>& members, std::uint64_t tick, TrafficMeter* meter) {
  first_tick_ = tick + 1;
  is_on_ = true;
  counts_traffic_ = meter != nullptr;
  seats_.assign(members.size(), {});
  logs_.assign(members.size(), {});
  for (auto& pulses : pulses_) pulses.assign(members.size(), {});
  for (auto& news : pool_news_) news.resize(members.size());
  lanes_.clear();
  offers_.clear();
  for (std::size_t unit = 0; unit < members.size(); ++unit) {
    if (members[unit].agent != nullptr) seat(unit, members[unit], meter);
  }
}

void Cruise::seat(std::size_t unit, const Member& member, TrafficMeter* meter) {
  Seat& seat = seats_[unit];
  Log& log = logs_[unit];
  const std::uint64_t tick = first_tick_ - 1;
  const Cruiser& cruiser = seat.cruiser.emplace(*member.agent, tick);
  seat.first_lane = static_cast<std::uint32_t>(lanes_.size());
  for (std::size_t place = 0; place < member.routes.size(); ++place) {
    const bool is_there = member.agent->neighbours()[place].is_connected();
    if (is_there) lanes_.push_back(cruiser.lane(place, member.routes[place].to));
    if (meter == nullptr) continue;
    const Traffic one = meter->of_routine(member.outbox[place], 0);
    log.awake += one;
    if (is_there) {
      offers_.push_back(meter->of_routine(member.outbox[place], 1));
    } else {
      log.to_dead += one;
    }
  }
  seat.lanes = static_cast<std::uint32_t>(lanes_.size()) - seat.first_lane;
  pulses_[tick % 2][unit] = cruiser.pulse();
  if (cruiser.pulse().is_resting) log.rest_until = kStillResting;
}

bool Cruise::set_load(std::size_t unit, double mw) {
  std::optional<Cruiser>& cruiser = seats_[unit].cruiser;
  return !cruiser || cruiser->set_load(mw);
}

Cruise::Stretch Cruise::step(std::uint64_t tick, const Crew::Share& share, bool has_pool_news,
                             UnitReading* readings) {
  const Cruiser::Pulse* before = pulses_[(tick - 1) % 2].data();
  Cruiser::Pulse* now = pulses_[tick % 2].data();
  const bool is_large = seats_.size() > kMostUnitsInCache;
  Stretch stretch;
  for (std::size_t unit = share.begin; unit < share.end; ++unit) {
    if (is_large && unit + kUnitsFetchedAhead < share.end)
      prefetch(unit + kUnitsFetchedAhead, before, readings);
    Seat& seat = seats_[unit];
    if (!seat.cruiser) continue;
    if (has_pool_news) pass_pool_news(seat, tick - 1);
    if (!seat.cruiser->step(tick, lanes_of(seat), before)) stretch.must_land = true;
    now[unit] = seat.cruiser->pulse();
    if (now[unit].has_pool_news) {
      pool_news_[tick % 2][unit] = seat.cruiser->pool_news();
      stretch.has_pool_news = true;
    }
    if (readings != nullptr) seat.cruiser->update(readings[unit].status);

    const bool rests = now[unit].is_resting;
    if (rests != before[unit].is_resting) {
      if (rests) logs_[unit].rest_from = tick;
      logs_[unit].rest_until = rests ? kStillResting : tick;
    }
    if (counts_traffic_) stretch.traffic += rests ? traffic_at_rest(unit, tick) : logs_[unit].awake;
  }
  return stretch;
}

void Cruise::prefetch(std::size_t unit, const Cruiser::Pulse* before,
                      const UnitReading* readings) const {
  if (const auto& cruiser = seats_[unit].cruiser) cruiser->prefetch();
  if (const auto& sooner = seats_[unit - kUnitsFetchedAhead / 2].cruiser)
    sooner->prefetch_further();
  for (const Cruiser::Lane& lane : lanes_of(seats_[unit])) __builtin_prefetch(&before[lane.from]);
  if (readings != nullptr) __builtin_prefetch(&readings[unit].status, 1);
}

void Cruise::pass_pool_news(Seat& seat, std::uint64_t tick) {
  for (const Cruiser::Lane& lane : lanes_of(seat)) {
    if (seat.cruiser && lane.needs_pool_news != 0 && pulses_[tick % 2][lane.from].has_pool_news)
      seat.cruiser->hear_pool(lane, pool_news_[tick % 2][lane.from]);
  }
}

/// Hush::decide(), for all of a unit's links.
Traffic Cruise::traffic_at_rest(std::size_t unit, std::uint64_t tick) const {
  const std::vector<Cruiser::Pulse>& before = pulses_[(tick - 1) % 2];
  const Seat& seat = seats_[unit];
  const bool tells_all =
      !before[unit].is_resting || (seat.cruiser && seat.cruiser->is_heartbeat(tick));
  Traffic traffic = logs_[unit].to_dead;
  for (std::size_t lane = seat.first_lane; lane < seat.first_lane + seat.lanes; ++lane) {
    if (tells_all || !before[lanes_[lane].from].is_resting) traffic += offers_[lane];
  }
  return traffic;
}

/// Up to `tick`; 0 if that was before the cruise.
std::uint64_t Cruise::last_sent(std::size_t from, std::size_t to, std::uint64_t tick) const {
  const std::optional<Cruiser>& sender = seats_[from].cruiser;
  for (; sender && tick >= first_tick_; --tick) {
    const bool is_hushed = logs_[from].rested_at(tick) && logs_[from].rested_at(tick - 1) &&
                           logs_[to].rested_at(tick - 1);
    if (!is_hushed || sender->is_heartbeat(tick)) return tick;
  }
  return 0;
}

const Message* Cruise::land(std::size_t unit, std::uint64_t tick) {
  Seat& seat = seats_[unit];
  if (!seat.cruiser) return nullptr;
  const std::uint64_t last = tick - 1;
  const std::vector<Cruiser::Pulse>& before = pulses_[last % 2];
  for (const Cruiser::Lane& lane : lanes_of(seat)) {
    const bool offers = before[unit].is_resting;
    seat.cruiser->catch_up(
        lane,
        {.tick = last,
         .heard_tick = last_sent(lane.from, unit, last),
         .offers = offers,
         .is_offered = before[lane.from].is_resting,
         .was_hushed = last >= first_tick_ && offers &&
                       (logs_[lane.from].rested_at(last - 1) || before[lane.from].is_resting)},
        before[lane.from]);
  }
  return seat.cruiser->land(tick).data();
}

}  // namespace merit
