#include "coordinator/fleet/simulated_fleet.hpp"

#include <algorithm>
#include <utility>

namespace merit {
namespace {

// About what the small socket buffers of a stopped process hold.
constexpr std::size_t kBacklogPerLink = 64;

}  // namespace

SimulatedFleet::SimulatedFleet(const Plan& plan, Tamper tamper)
    : plan_(plan),
      tamper_(std::move(tamper)),
      hosts_(plan.agents.size()),
      outboxes_(hosts_.size()),
      readings_(hosts_.size()) {
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    hosts_[unit].agent.emplace(plan.agents[unit], hosts_[unit].incarnation);
    keys_.push_back(key_of(plan.agents[unit].id));
    for (const std::size_t other : plan.neighbours[unit]) {
      const auto& theirs = plan.neighbours[other];
      const auto place = std::lower_bound(theirs.begin(), theirs.end(), unit) - theirs.begin();
      hosts_[unit].routes.push_back({other, static_cast<std::size_t>(place)});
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
    step();
    read_agents();
    if (std::all_of(readings_.begin(), readings_.end(),
                    [](const UnitReading& one) { return one.status.is_ready(); }))
      break;
  }
  set_held(false);
  tick_ = 0;
}

const std::vector<UnitReading>& SimulatedFleet::advance_to(std::uint64_t tick) {
  while (tick_ < tick) step();
  read_agents();
  return readings_;
}

void SimulatedFleet::read_agents() {
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    const auto& agent = hosts_[unit].agent;
    if (!agent) continue;
    readings_[unit].status = agent->status();
    if (plan_.algorithm.law) readings_[unit].law = *agent->law_report();
    if (has_lines_) agent->report_lines(readings_[unit].line_prices);
  }
}

void SimulatedFleet::step() {
  ++tick_;
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    Host& host = hosts_[unit];
    outboxes_[unit] = nullptr;
    if (host.agent && host.agent->has_left()) crash(unit, false);
    if (!host.agent || host.is_paused) continue;
    for (host.ticks_owed += host.clock_rate; host.ticks_owed >= 1; host.ticks_owed -= 1) {
      outboxes_[unit] = host.agent->tick().data();
    }
  }
  if (!in_flight_.empty()) {
    for (const Parcel& parcel : in_flight_.front()) deliver(parcel);
    // Its memory serves a later tick.
    in_flight_.front().clear();
    std::rotate(in_flight_.begin(), in_flight_.begin() + 1, in_flight_.end());
  }
  // By receiver, so that in a fleet too large for the cache only the messages lie scattered,
  // and those can be fetched ahead.
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    if (unit + 1 < hosts_.size()) prefetch_messages_for(hosts_[unit + 1]);
    Host& host = hosts_[unit];
    const bool is_direct = host.agent && !host.is_paused && !has_faults_ && !tamper_;
    for (std::size_t place = 0; place < host.routes.size(); ++place) {
      const auto [sender, place_there] = host.routes[place];
      if (outboxes_[sender] == nullptr) continue;
      if (is_direct) {
        host.agent->receive(place, outboxes_[sender][place_there]);
      } else {
        send(hosts_[sender], place_there, outboxes_[sender][place_there]);
      }
    }
  }
}

void SimulatedFleet::prefetch_messages_for(const Host& host) const {
  for (const auto& [sender, place_there] : host.routes) {
    if (outboxes_[sender] == nullptr) continue;
    const Message& message = outboxes_[sender][place_there];
    __builtin_prefetch(&message.roll_call);
    __builtin_prefetch(&message.greeting.sequence);
    __builtin_prefetch(&message.greeting.note);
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
      arriving_in(fate.delay_ticks[copy]).emplace_back(route, message);
    }
  }
}

std::vector<SimulatedFleet::Parcel>& SimulatedFleet::arriving_in(std::uint64_t ticks) {
  if (in_flight_.size() < ticks) in_flight_.resize(ticks);
  return in_flight_[ticks - 1];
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
  hosts_[unit].limits = limits;
  if (auto& agent = hosts_[unit].agent) agent->set_limits(limits);
}

void SimulatedFleet::measure(std::size_t unit, const Measurement& measurement) {
  has_lines_ = has_lines_ || !measurement.lines.empty();
  if (auto& agent = hosts_[unit].agent) agent->measure(measurement);
}

void SimulatedFleet::leave(std::size_t unit) {
  if (auto& agent = hosts_[unit].agent) agent->leave();
}

void SimulatedFleet::crash(std::size_t unit, bool is_quiet) {
  Host& host = hosts_[unit];
  const bool hangs_up = host.agent && !is_quiet;
  host.agent.reset();
  host.backlog.clear();
  host.is_paused = false;
  if (!hangs_up) return;
  for (const Route& route : host.routes) {
    const auto& shims = hosts_[route.to].shims;
    const auto ticks =
        shims.empty() ? 0 : shims[route.place_there].hang_up_ticks(plan_.algorithm.tick_s);
    if (ticks) arriving_in(*ticks + 1).emplace_back(route);
  }
}

void SimulatedFleet::set_paused(std::size_t unit, bool paused) {
  hosts_[unit].is_paused = paused;
  if (paused) return;
  for (const Parcel& parcel : std::exchange(hosts_[unit].backlog, {})) deliver(parcel);
}

void SimulatedFleet::set_clock_rate(std::size_t unit, double rate) {
  hosts_[unit].clock_rate = rate;
}

void SimulatedFleet::declare_tripped(std::size_t unit, std::size_t tripped) {
  if (auto& agent = hosts_[unit].agent) agent->declare_tripped(keys_[tripped]);
}

void SimulatedFleet::set_faults(std::size_t unit, std::size_t neighbour, const LinkFaults& faults,
                                std::uint64_t seed) {
  Host& host = hosts_[unit];
  has_faults_ = true;
  host.shims.resize(host.routes.size());
  host.shims[neighbour].configure(faults, seed);
}

}  // namespace merit
