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
    if (const auto& agent = hosts_[unit].agent) readings_[unit].status = agent->status();
  }
}

void SimulatedFleet::step() {
  ++tick_;
  for (std::size_t unit = 0; unit < hosts_.size(); ++unit) {
    Host& host = hosts_[unit];
    outboxes_[unit] = nullptr;
    if (host.agent && host.agent->has_left()) host.agent.reset();
    if (!host.agent || host.is_paused) continue;
    for (host.ticks_owed += host.clock_rate; host.ticks_owed >= 1; host.ticks_owed -= 1) {
      outboxes_[unit] = host.agent->tick().data();
    }
  }
  if (!in_flight_.empty() && in_flight_.begin()->first <= tick_) {
    for (const Parcel& parcel : in_flight_.begin()->second) deliver(parcel.route, parcel.message);
    in_flight_.erase(in_flight_.begin());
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
    __builtin_prefetch(&message.incarnation);
    __builtin_prefetch(&message.ledger_echo);
  }
}

void SimulatedFleet::send(Host& host, std::size_t neighbour, const Message& original) {
  const Route& route = host.routes[neighbour];
  const bool is_clean = host.shims.empty() || host.shims[neighbour].is_clean();
  if (is_clean && !tamper_) return deliver(route, original);

  Message message = original;
  if (tamper_) tamper_(message);
  const auto fate = is_clean ? LinkShim::Fate{.copies = 1}
                             : host.shims[neighbour].pass(message, plan_.algorithm.tick_s);
  for (std::size_t copy = 0; copy < fate.copies; ++copy) {
    if (fate.delay_ticks[copy] == 0) {
      deliver(route, message);
    } else {
      in_flight_[tick_ + fate.delay_ticks[copy]].push_back({route, message});
    }
  }
}

void SimulatedFleet::deliver(const Route& route, const Message& message) {
  Host& host = hosts_[route.to];
  if (!host.agent) return;
  if (!host.is_paused) {
    host.agent->receive(route.place_there, message);
  } else if (host.backlog.size() < kBacklogPerLink * host.routes.size()) {
    host.backlog.push_back({route, message});
  }
}

void SimulatedFleet::set_load(std::size_t unit, std::size_t owner, double mw) {
  if (auto& agent = hosts_[unit].agent) agent->set_load(keys_[owner], mw);
}

void SimulatedFleet::start(std::size_t unit, std::optional<double> load_mw) {
  crash(unit);
  AgentSettings settings = plan_.agents[unit];
  settings.initial_mw = settings.generator.limits_mw().low;
  settings.load_mw = load_mw;
  Host& host = hosts_[unit];
  readings_[unit].status = host.agent.emplace(settings, ++host.incarnation).status();
}

void SimulatedFleet::leave(std::size_t unit) {
  if (auto& agent = hosts_[unit].agent) agent->leave();
}

void SimulatedFleet::crash(std::size_t unit) {
  Host& host = hosts_[unit];
  host.agent.reset();
  host.backlog.clear();
  host.is_paused = false;
}

void SimulatedFleet::set_paused(std::size_t unit, bool paused) {
  hosts_[unit].is_paused = paused;
  if (paused) return;
  for (const Parcel& parcel : std::exchange(hosts_[unit].backlog, {}))
    deliver(parcel.route, parcel.message);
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
