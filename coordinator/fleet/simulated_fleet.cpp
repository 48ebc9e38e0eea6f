#include "coordinator/fleet/simulated_fleet.hpp"

#include <algorithm>
#include <utility>

#include "agent/model/prefetch.hpp"
#include "coordinator/system/parallel.hpp"

namespace merit {
namespace {

// About what the small socket buffers of a stopped process hold.
constexpr std::size_t kBacklogPerLink = 64;
// With fewer, threads spend more time on meeting than they save.
constexpr std::size_t kLeastUnitsAThread = 500;
// A cruise costs a few ticks to begin and to end, so after a shorter one the next must wait.
constexpr std::uint64_t kShortCruiseTicks = 4;
constexpr std::uint64_t kTicksAfterShortCruise = 32;

/// A user's law may keep state that all its units share, and a tamper may too.
std::size_t threads_for(const Plan& plan, const SimulatorOptions& options, bool is_tampered) {
  if (is_tampered || (plan.algorithm.law && plan.algorithm.law->file)) return 1;
  return std::clamp<std::size_t>(plan.agents.size() / kLeastUnitsAThread, 1,
                                 options.threads > 0 ? options.threads : usable_cores());
}

}  // namespace

SimulatedFleet::SimulatedFleet(const Plan& plan, Tamper tamper, SimulatorOptions options)
    : plan_(plan),
      tamper_(std::move(tamper)),
      options_(std::move(options)),
      hosts_(plan.agents.size()),
      crew_(threads_for(plan, options_, tamper_ != nullptr), plan.agents.size()),
      hands_(crew_.hands()),
      outboxes_(plan.agents.size()) {
  for (Hand& hand : hands_) {
    if (options_.counts_traffic) hand.meter.emplace(!plan.algorithm.law);
  }
  reserve_large(readings_, hosts_.size());
  readings_.resize(hosts_.size());
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    hosts_[unit].agent.emplace(plan.agents[unit], hosts_[unit].incarnation);
    keys_.push_back(key_of(plan.agents[unit].id));
    for (const std::size_t other : plan.neighbours[unit]) {
      const auto& theirs = plan.neighbours[other];
      const auto place = std::lower_bound(theirs.begin(), theirs.end(), unit) - theirs.begin();
      hosts_[unit].routes.push_back(
          {static_cast<std::uint32_t>(other), static_cast<std::uint32_t>(place)});
    }
  }
}

void SimulatedFleet::begin() {
  const std::size_t most_ticks = 100 + 10 * hosts_.size();
  const auto set_held = [&](bool held) {
    for (Host& host : hosts_) {
      if (host.agent) host.agent->set_held(held);
    }
  };
  set_held(true);
  for (std::size_t waited = 0; waited < most_ticks; ++waited) {
    step(false);
    read_agents();
    if (std::all_of(readings_.begin(), readings_.end(),
                    [](const UnitReading& one) { return one.status.is_ready(); }) ||
        (options_.keeps_linking_up && !options_.keeps_linking_up()))
      break;
  }
  set_held(false);
  first_tick_ = tick_;
}

const std::vector<UnitReading>& SimulatedFleet::advance_to(std::uint64_t tick) {
  while (tick_ < first_tick_ + tick) step(tick_ + 1 == first_tick_ + tick);
  // A cruise keeps the readings itself.
  if (!cruise_.is_on()) read_agents();
  return readings_;
}

std::optional<Traffic> SimulatedFleet::traffic() const {
  if (!options_.counts_traffic) return std::nullopt;
  Traffic total;
  for (const Hand& hand : hands_) (total += hand.traffic) += hand.stretch.traffic;
  return total;
}

void SimulatedFleet::read_agents() {
  crew_.share([&](const Crew::Share& share) {
    for (std::size_t unit = share.begin; unit < share.end; ++unit) {
      const auto& agent = hosts_[unit].agent;
      if (!agent) continue;
      readings_[unit].status = agent->status();
      if (plan_.algorithm.law) readings_[unit].law = *agent->law_report();
      if (has_lines_) agent->report_lines(readings_[unit].line_prices);
    }
  });
}

void SimulatedFleet::step(bool is_read) {
  for (Hand& hand : hands_) {
    for (const std::size_t unit : std::exchange(hand.leavers, {})) {
      if (const auto& agent = hosts_[unit].agent; agent && agent->has_left()) crash(unit, false);
    }
  }
  if (!cruise_.is_on()) try_cruise();
  ++tick_;
  if (!cruise_.is_on()) {
    crew_.share([&](const Crew::Share& share) { tick_agents(share); });
    crew_.share([&](const Crew::Share& share) { deliver_to(share); });
    return;
  }
  ++cruised_ticks_;
  const bool has_pool_news = std::any_of(
      hands_.begin(), hands_.end(), [](const Hand& hand) { return hand.stretch.has_pool_news; });
  crew_.share([&](const Crew::Share& share) {
    Hand& hand = hands_[share.hand];
    hand.traffic += hand.stretch.traffic;
    hand.stretch = cruise_.step(tick_, share, has_pool_news, is_read ? readings_.data() : nullptr);
  });
  if (std::any_of(hands_.begin(), hands_.end(),
                  [](const Hand& hand) { return hand.stretch.must_land; }))
    land();
}

bool SimulatedFleet::is_routine(std::size_t unit) const {
  const Host& host = hosts_[unit];
  if (!host.agent) return true;
  if (host.is_paused || host.clock_rate != 1 || outboxes_[unit] == nullptr ||
      !Cruiser::can_take(*host.agent))
    return false;
  // Links must be up where both ends are there, and only there.
  for (std::size_t place = 0; place < host.routes.size(); ++place) {
    if (host.agent->neighbours()[place].is_connected() !=
        hosts_[host.routes[place].to].agent.has_value())
      return false;
  }
  return true;
}

void SimulatedFleet::try_cruise() {
  if (tamper_ || faulty_links_ > 0 || tick_ < next_cruise_tick_ || !is_routine(last_obstacle_))
    return;
  for (const Hand& hand : hands_) {
    if (!std::all_of(hand.in_flight.begin(), hand.in_flight.end(),
                     [](const std::vector<Parcel>& parcels) { return parcels.empty(); }))
      return;
  }
  members_.clear();
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    if (!is_routine(unit)) {
      last_obstacle_ = unit;
      return;
    }
    Host& host = hosts_[unit];
    members_.push_back({host.agent ? &*host.agent : nullptr, outboxes_[unit], host.routes});
  }
  read_agents();
  std::optional<TrafficMeter>& meter = hands_.front().meter;
  cruise_.begin(members_, tick_, meter ? &*meter : nullptr);
}

void SimulatedFleet::land() {
  if (!cruise_.is_on()) return;
  crew_.share([&](const Crew::Share& share) {
    Hand& hand = hands_[share.hand];
    hand.stretch = {};
    for (std::size_t unit = share.begin; unit < share.end; ++unit) {
      outboxes_[unit] = cruise_.land(unit, tick_);
      count_traffic(unit, hand);
    }
  });
  crew_.share([&](const Crew::Share& share) { deliver_to(share); });
  cruise_.end();
  if (tick_ < cruise_.first_tick() + kShortCruiseTicks)
    next_cruise_tick_ = tick_ + kTicksAfterShortCruise;
}

void SimulatedFleet::tick_agents(const Crew::Share& share) {
  Hand& hand = hands_[share.hand];
  for (std::size_t unit = share.begin; unit < share.end; ++unit) {
    if (hosts_.size() > kMostUnitsInCache && unit + 1 < share.end) {
      if (const auto& next = hosts_[unit + 1].agent) next->prefetch_for_tick();
    }
    Host& host = hosts_[unit];
    outboxes_[unit] = nullptr;
    if (!host.agent || host.is_paused) continue;
    for (host.ticks_owed += host.clock_rate; host.ticks_owed >= 1; host.ticks_owed -= 1) {
      outboxes_[unit] = host.agent->tick().data();
    }
    if (host.agent->has_left()) hand.leavers.push_back(unit);
    count_traffic(unit, hand);
  }
}

void SimulatedFleet::count_traffic(std::size_t unit, Hand& hand) {
  if (!hand.meter || outboxes_[unit] == nullptr) return;
  for (const Message& message : std::span(outboxes_[unit], hosts_[unit].routes.size())) {
    if (message.is_due) hand.traffic += hand.meter->of(message);
  }
}

/// By receiver, so that in a fleet too large for the cache only the messages lie scattered, and
/// those can be fetched ahead.
void SimulatedFleet::deliver_to(const Crew::Share& share) {
  if (auto& in_flight = hands_[share.hand].in_flight; !in_flight.empty()) {
    for (const Parcel& parcel : in_flight.front()) deliver(parcel);
    // Its memory serves a later tick.
    in_flight.front().clear();
    std::rotate(in_flight.begin(), in_flight.begin() + 1, in_flight.end());
  }
  const bool is_large = hosts_.size() > kMostUnitsInCache;
  for (std::size_t unit = share.begin; unit < share.end; ++unit) {
    if (is_large && unit + 1 < share.end) prefetch_messages_for(hosts_[unit + 1]);
    Host& host = hosts_[unit];
    const bool is_direct = host.agent && !host.is_paused && faulty_links_ == 0 && !tamper_;
    for (std::size_t place = 0; place < host.routes.size(); ++place) {
      const auto [sender, place_there] = host.routes[place];
      if (outboxes_[sender] == nullptr) continue;
      const Message& message = outboxes_[sender][place_there];
      if (!message.is_due) {
        if (cruise_.is_on() && host.agent) Cruiser::recall(*host.agent, place, message);
      } else if (is_direct) {
        host.agent->receive(place, message);
      } else {
        send(hosts_[sender], place_there, message);
      }
    }
  }
}

void SimulatedFleet::prefetch_messages_for(const Host& host) const {
  if (host.agent) host.agent->prefetch_links();
  for (const auto& [sender, place_there] : host.routes) {
    if (outboxes_[sender] == nullptr) continue;
    const Message& message = outboxes_[sender][place_there];
    prefetch(&message, &message.greeting.token);
  }
}

void SimulatedFleet::send(Host& host, std::size_t neighbour, const Message& original) {
  const Route& route = host.routes[neighbour];
  const bool is_clean = host.shims.empty() || host.shims[neighbour].is_clean();
  Host& receiver = hosts_[route.to];
  if (is_clean && !tamper_ && receiver.agent && !receiver.is_paused) {
    receiver.agent->receive(route.place_there, original);
    return;
  }

  const double tick_s = plan_.algorithm.tick_s;
  const LinkShim::Fate at_once{.copies = 1};
  if (!tamper_ && (is_clean || !host.shims[neighbour].strips()))
    return post(is_clean ? at_once : host.shims[neighbour].draw_fate(original, tick_s), route,
                original);

  Message message = original;
  if (tamper_) tamper_(message);
  post(is_clean ? at_once : host.shims[neighbour].pass(message, tick_s), route, message);
}

void SimulatedFleet::post(const LinkShim::Fate& fate, const Route& route, const Message& message) {
  for (std::size_t copy = fate.copies; copy-- > 0;) {
    if (fate.delay_ticks[copy] == 0) {
      deliver(Parcel(route, message));
    } else {
      arriving_in(fate.delay_ticks[copy], route).emplace_back(route, message);
    }
  }
}

std::vector<SimulatedFleet::Parcel>& SimulatedFleet::arriving_in(std::uint64_t ticks,
                                                                 const Route& route) {
  auto& in_flight = hands_[crew_.hand_of(route.to)].in_flight;
  if (in_flight.size() < ticks) in_flight.resize(ticks);
  return in_flight[ticks - 1];
}

void SimulatedFleet::deliver(const Parcel& parcel) {
  Host& host = hosts_[parcel.route.to];
  if (!host.agent) return;
  if (host.is_paused) {
    if (host.backlog.size() < kBacklogPerLink * host.routes.size()) host.backlog.push_back(parcel);
  } else if (parcel.is_hang_up) {
    host.agent->hang_up(parcel.route.place_there);
  } else {
    host.agent->receive(parcel.route.place_there, parcel.message);
  }
}

void SimulatedFleet::set_load(std::size_t unit, std::size_t owner, double mw) {
  if (cruise_.is_on() && owner == unit && cruise_.set_load(unit, mw)) return;
  land();
  if (auto& agent = hosts_[unit].agent) agent->set_load(keys_[owner], mw);
}

void SimulatedFleet::start(std::size_t unit, std::optional<double> load_mw) {
  crash(unit, false);
  AgentSettings settings = plan_.agents[unit];
  settings.initial_mw = settings.joining_mw();
  settings.load_mw = load_mw;
  Host& host = hosts_[unit];
  Agent& agent = host.agent.emplace(settings, ++host.incarnation);
  if (host.limits != LimitChange{}) agent.set_limits(host.limits);
  readings_[unit].status = agent.status();
  readings_[unit].line_prices.clear();
}

void SimulatedFleet::set_limits(std::size_t unit, const LimitChange& limits) {
  land();
  hosts_[unit].limits = limits;
  if (auto& agent = hosts_[unit].agent) agent->set_limits(limits);
}

void SimulatedFleet::measure(std::size_t unit, const Measurement& measurement) {
  land();
  has_lines_ = has_lines_ || !measurement.lines.empty();
  if (auto& agent = hosts_[unit].agent) agent->measure(measurement);
}

void SimulatedFleet::leave(std::size_t unit) {
  land();
  if (auto& agent = hosts_[unit].agent) agent->leave();
}

void SimulatedFleet::crash(std::size_t unit, bool is_quiet) {
  land();
  Host& host = hosts_[unit];
  const bool hangs_up = host.agent && !is_quiet;
  host.agent.reset();
  outboxes_[unit] = nullptr;
  host.backlog.clear();
  host.is_paused = false;
  if (!hangs_up) return;
  for (const Route& route : host.routes) {
    const auto& shims = hosts_[route.to].shims;
    const auto ticks =
        shims.empty() ? 0 : shims[route.place_there].hang_up_ticks(plan_.algorithm.tick_s);
    if (ticks) arriving_in(*ticks + 1, route).emplace_back(route);
  }
}

void SimulatedFleet::set_paused(std::size_t unit, bool paused) {
  land();
  hosts_[unit].is_paused = paused;
  if (paused) return;
  for (const Parcel& parcel : std::exchange(hosts_[unit].backlog, {})) deliver(parcel);
}

void SimulatedFleet::set_clock_rate(std::size_t unit, double rate) {
  land();
  hosts_[unit].clock_rate = rate;
}

void SimulatedFleet::declare_tripped(std::size_t unit, std::size_t tripped) {
  land();
  if (auto& agent = hosts_[unit].agent) agent->declare_tripped(keys_[tripped]);
}

void SimulatedFleet::set_faults(std::size_t unit, std::size_t neighbour, const LinkFaults& faults,
                                std::uint64_t seed) {
  land();
  Host& host = hosts_[unit];
  host.shims.resize(host.routes.size());
  LinkShim& shim = host.shims[neighbour];
  if (!shim.is_clean()) --faulty_links_;
  shim.configure(faults, seed);
  if (!shim.is_clean()) ++faulty_links_;
}

}  // namespace merit
