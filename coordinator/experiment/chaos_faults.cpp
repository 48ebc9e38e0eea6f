#include "coordinator/experiment/chaos_faults.hpp"

#include <algorithm>
#include <cmath>

#include "agent/law/plugin/needs.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/model/unit_states.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostEpisodes = 6;
constexpr std::size_t kMostRepeats = 25;

/// A change of the keys that are named, as a scenario names them.
NetworkChange change_of(
    std::initializer_list<std::pair<std::string_view, std::optional<double>>> values,
    std::optional<LinkChoice> link = std::nullopt) {
  NetworkChange change{.link = link};
  for (const auto& [name, value] : values) {
    for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
      if (kFaultKeys[key].name == name) change.values[key] = value;
    }
  }
  return change;
}

/// Draws episodes: a fault, with what goes with it or follows from it.
class FaultDraw {
 public:
  FaultDraw(const Scenario& fleet, double settled_s) : fleet_(fleet), random_(~fleet.seed) {
    // A few runs are struck while they still start up.
    at_s_ = random_.chance(0.1) ? 0 : settled_s;
    victim_ = draw_unit();
  }

  std::vector<Event> draw() {
    if (random_.chance(0.7)) impair_network();
    // The bounds are tightest with links alone, and next with one unit.
    const double theme = random_.uniform();
    for (std::size_t left = 1 + random_.below(kMostEpisodes); left > 0; --left) {
      // Episodes overlap, and many begin within a few ticks of the last, or inside its recovery.
      at_s_ += random_.chance(0.3) ? random_.uniform(0, 0.04) : random_.uniform(0, 2);
      if (theme >= 0.55) victim_ = draw_unit();
      if ((fleet_.starts_at_rest() || fleet_.has_weather_or_storage()) && random_.chance(0.45)) {
        strike_machine();
      } else if (!fleet_.graph.links.empty() && (theme < 0.2 || random_.chance(0.3))) {
        strike_link();
      } else if (theme < 0.55 || random_.chance(0.7)) {
        strike_unit();
      } else {
        strike_fleet();
      }
    }
    std::stable_sort(faults_.begin(), faults_.end(),
                     [](const Event& one, const Event& other) { return one.at_s < other.at_s; });
    return faults_;
  }

 private:
  void add(double after_s, Event event) {
    event.at_s = std::round((at_s_ + after_s) * 100) / 100;
    faults_.push_back(std::move(event));
  }

  /// The unit that knows the load is the most interesting victim.
  std::size_t draw_unit() {
    return random_.chance(0.35) ? fleet_.load.known_to.value_or(0)
                                : random_.below(fleet_.units.size());
  }

  LinkChoice draw_link() {
    const auto& links = fleet_.graph.links;
    std::size_t place = random_.below(links.size());
    if (random_.chance(0.5)) {
      while (links[place].from != victim_) place = (place + 1) % links.size();
    }
    return {links[place].from, links[place].to,
            random_.chance(0.6) || needs_two_way_links(fleet_.algorithm)};
  }

  /// From two ticks to three seconds, as often short as long.
  double draw_seconds() { return std::round(2 * std::pow(150, random_.uniform())) / 100; }

  double draw_delay_s() {
    const double kind = random_.uniform();
    if (kind < 0.4) return 0;
    if (kind < 0.85) return draw_rounded(random_, 0.01, 0.03);
    return kind < 0.96 ? draw_rounded(random_, 0.03, 0.15) : draw_rounded(random_, 0.15, 0.5);
  }

  std::optional<double> perhaps(double chance, double most) {
    return random_.chance(chance) ? std::optional(draw_rounded(random_, 0, most)) : std::nullopt;
  }

  /// For the rest of the run.
  void impair_network() {
    const NetworkChange change = change_of({{"loss", perhaps(0.5, 0.5)},
                                            {"delay", draw_delay_s()},
                                            {"jitter", perhaps(0.25, 0.05)},
                                            {"duplicate", perhaps(0.1, 0.5)},
                                            {"reorder", perhaps(0.1, 0.5)}});
    if (!change.is_clean()) add(0, {.action = Action::network, .network = change});
  }

  Event stop() {
    if (random_.chance(0.3)) return {.action = Action::leave, .unit = victim_};
    return {.action = Action::crash, .unit = victim_, .is_quiet = random_.chance(0.5)};
  }

  void strike_unit() {
    const Event start{.action = Action::restart, .unit = victim_};
    const double kind = random_.uniform();
    if (kind < 0.35) return add(0, stop());
    if (kind < 0.45) return add(0, start);
    if (kind < 0.55)
      return add(0, {.action = Action::pause, .unit = victim_, .seconds = draw_seconds()});
    if (kind < 0.6) {
      add(0, stop());
      return add(draw_seconds(), {.action = Action::trip, .unit = victim_});
    }
    if (kind < 0.8) return repeat(stop(), start, 1);
    repeat(stop(), start, 2 + random_.below(kMostRepeats));
  }

  void strike_link() {
    const LinkChoice link = draw_link();
    const Event cut{.action = Action::cut, .link = link};
    const double kind = random_.uniform();
    if (kind < 0.35) return add(0, cut);
    if (kind < 0.7)
      return repeat(cut, {.action = Action::mend, .link = link},
                    1 + random_.below(kMostRepeats / 2));
    // Long bursts make a link flap by itself, and one that loses everything is a one-way blackout.
    NetworkChange change = change_of({{"loss", 1}}, link);
    if (kind < 0.85) {
      change = change_of(
          {{"loss", draw_rounded(random_, 0.1, 0.5)}, {"burst", draw_rounded(random_, 10, 150, 1)}},
          link);
    } else if (kind < 0.95) {
      change = change_of({{"delay", std::max(draw_delay_s(), 0.01)}}, link);
    }
    add(0, {.action = Action::network, .network = change});
  }

  void strike_fleet() {
    const double kind = random_.uniform();
    if (kind < 0.4 || fleet_.graph.links.empty())
      return add(0, {.action = Action::load, .mw = draw_load_mw(fleet_, random_)});
    if (kind < 0.5)
      return add(
          0, {.action = Action::clock, .unit = victim_, .rate = draw_rounded(random_, 0.8, 1.25)});
    const LinkChoice link = draw_link();
    const double share = random_.chance(0.3) ? 0 : 0.4;
    Event partition{.action = Action::partition};
    for (std::size_t unit = 0; unit < fleet_.units.size(); ++unit) {
      if (unit == link.from || (unit != link.to && random_.chance(share)))
        partition.units.push_back(unit);
    }
    add(0, partition);
    if (random_.chance(0.5)) add(draw_seconds(), {.action = Action::heal});
  }

  void strike_machine() {
    const double kind = random_.uniform();
    const Interval limits_mw = fleet_.units[victim_].generator.limits_mw();
    if (kind < 0.25) {
      const double pmax_mw = limits_mw.low + limits_mw.width() * draw_rounded(random_, 0.1, 0.99);
      return add(0, {.action = Action::limits, .unit = victim_, .limits = {.pmax_mw = pmax_mw}});
    }
    // The bus of a unit that knows the whole load is the whole load.
    if (kind < 0.5 || (kind < 0.6 && victim_ == fleet_.load.known_to))
      return add(0, {.action = Action::load, .mw = draw_load_mw(fleet_, random_)});
    if (kind < 0.6) {
      const double mw = limits_mw.width() * draw_rounded(random_, 0, 0.5);
      return add(0, {.action = Action::load, .mw = mw, .bus = victim_});
    }
    // Often for long enough that the frequency has made up for it, and the fleet is at rest.
    add(0, stop());
    at_s_ += random_.uniform(5, 250);
    add(0, {.action = Action::restart, .unit = victim_});
    at_s_ += random_.uniform(0, 30);
  }

  /// A crash loop, or a flapping link.
  void repeat(const Event& down, const Event& up, std::size_t times) {
    const double down_s = random_.chance(0.2) ? 0 : draw_seconds();
    const double period_s = down_s + draw_seconds();
    for (std::size_t time = 0; time < times; ++time) {
      add(static_cast<double>(time) * period_s, down);
      add(static_cast<double>(time) * period_s + down_s, up);
    }
  }

  const Scenario& fleet_;
  Random random_;
  double at_s_ = 0;
  std::size_t victim_ = 0;
  std::vector<Event> faults_;
};

/// The links that the events so far leave out of use, each with the event that would mend it.
std::vector<Event> mends_for(const std::vector<Event>& events) {
  std::vector<Event> mends;
  for (const Event& event : events) {
    const auto& link = event.network.link;
    if (event.action == Action::cut) {
      mends.push_back({.action = Action::mend, .link = event.link});
    } else if (event.action == Action::mend) {
      std::erase_if(mends, [&](const Event& mend) {
        return mend.action == Action::mend && mend.link == event.link;
      });
    } else if (link && event.network.sets(&LinkFaults::loss)) {
      mends.push_back({.action = Action::network,
                       .link = *link,
                       .network = change_of({{"loss", 0}, {"burst", 1}}, link)});
    }
  }
  return mends;
}

bool are_connected(Graph graph, const std::vector<Event>& mends, const std::vector<bool>& running) {
  for (const Event& mend : mends) {
    // Loss in one direction takes the acknowledgements of the other with it.
    const bool both = mend.link.both || mend.action == Action::network;
    std::erase_if(graph.links, [&](const Link& link) {
      return (link.from == mend.link.from && link.to == mend.link.to) ||
             (both && link.from == mend.link.to && link.to == mend.link.from);
    });
  }
  const Graph survivors = graph.among(running);
  return survivors.size > 0 && !survivors.missing_path();
}

std::vector<Event> repairs_for(const Scenario& scenario, const std::vector<UnitState>& states) {
  std::vector<Event> repairs;
  if (std::any_of(scenario.events.begin(), scenario.events.end(),
                  [](const Event& event) { return event.action == Action::partition; }))
    repairs.push_back({.action = Action::heal});
  std::vector<bool> running(states.size());
  std::transform(states.begin(), states.end(), running.begin(), produces);
  std::vector<Event> mends = mends_for(scenario.events);
  for (; !mends.empty() && !are_connected(scenario.graph, mends, running); mends.pop_back())
    repairs.push_back(mends.back());
  for (std::size_t unit = 0; unit < running.size(); ++unit) {
    if (running[unit] || are_connected(scenario.graph, mends, running)) continue;
    repairs.push_back({.action = Action::restart, .unit = unit});
    running[unit] = true;
  }
  for (std::size_t unit = 0; unit < running.size(); ++unit) {
    if (!running[unit] && scenario.algorithm.on_silence == OnSilence::hold &&
        scenario.algorithm.regulation.restore_s == 0)
      repairs.push_back({.action = Action::trip, .unit = unit});
  }
  return repairs;
}

}  // namespace

std::vector<Event> draw_faults(const Scenario& fleet, double settled_s) {
  return FaultDraw(fleet, settled_s).draw();
}

Scenario with_faults(Scenario fleet, const std::vector<Event>& faults) {
  UnitStates states(fleet);
  double calm_s = 0;
  for (const Event& fault : faults) {
    if (!states.follow(fault).empty()) continue;
    fleet.events.push_back(fault);
    calm_s = std::max(calm_s, fault.at_s + (fault.action == Action::pause ? fault.seconds : 0));
  }
  Random random(fleet.seed + 1);
  const double repair_s = std::round((calm_s + random.uniform(0.01, 3)) * 100) / 100;
  for (Event& repair : repairs_for(fleet, states.all())) {
    repair.at_s = repair_s;
    fleet.events.push_back(std::move(repair));
  }
  return fleet;
}

}  // namespace merit
