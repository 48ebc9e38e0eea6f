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

  Parcel parcel{.route = route, .message = original};
  if (tamper_) tamper_(parcel.message);
  const auto fate = is_clean ? LinkShim::Fate{.copies = 1}
                             : host.shims[neighbour].pass(parcel.message, plan_.algorithm.tick_s);
  if (fate.copies == 2) post(fate.delay_ticks[1], Parcel(parcel));
  if (fate.copies > 0) post(fate.delay_ticks[0], std::move(parcel));
}

void SimulatedFleet::post(std::uint64_t delay_ticks, Parcel&& parcel) {
  if (delay_ticks == 0) return deliver(parcel);
  if (in_flight_.size() < delay_ticks) in_flight_.resize(delay_ticks);
  in_flight_[delay_ticks - 1].push_back(std::move(parcel));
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
    if (ticks) post(*ticks + 1, {.route = route, .is_hang_up = true});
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
