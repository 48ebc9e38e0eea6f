#include "coordinator/experiment/link_trust.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

// A silence that is less likely than this, at any one message, is taken never to happen.
constexpr double kNegligibleChance = 1e-8;
// A handshake, and then the sender's word that the link counts.
constexpr double kRoundTripsToLinkUp = 3;

struct Islands {
  std::vector<bool> largest;
  std::vector<bool> is_accompanied;  ///< by unit: its island has another
  std::size_t with_prices = 0;       ///< those of two units or more
};

/// The sets among `is_candidate` whose units all reach each other in `graph`.
Islands islands_of(const Graph& graph, std::vector<bool> is_candidate) {
  const Adjacency listeners = graph.listeners();
  const Adjacency heard = graph.heard();
  Islands islands{std::vector<bool>(graph.size), std::vector<bool>(graph.size)};
  std::size_t largest_size = 0;
  for (std::size_t seed = 0; seed < graph.size; ++seed) {
    if (!is_candidate[seed]) continue;
    const auto hops_out = hops_from(listeners, seed);
    const auto hops_back = hops_from(heard, seed);
    std::vector<bool> island(graph.size);
    std::size_t size = 0;
    for (std::size_t unit = 0; unit < graph.size; ++unit) {
      if (hops_out[unit] == kUnreachable || hops_back[unit] == kUnreachable) continue;
      island[unit] = true;
      is_candidate[unit] = false;
      ++size;
    }
    if (size > 1) ++islands.with_prices;
    for (std::size_t unit = 0; size > 1 && unit < graph.size; ++unit)
      islands.is_accompanied[unit] = islands.is_accompanied[unit] || island[unit];
    if (size <= largest_size) continue;
    islands.largest = std::move(island);
    largest_size = size;
  }
  return islands;
}

}  // namespace

LinkTrust::LinkTrust(const Scenario& scenario, const NetworkState& network)
    : scenario_(scenario),
      network_(network),
      silence_ticks_(static_cast<double>(silence_ticks(scenario.algorithm))),
      records_(scenario.graph.links.size()),
      clock_rates_(scenario.units.size(), 1),
      has_restarted_(scenario.units.size()) {}

void LinkTrust::note(const Event& event) {
  if (event.action == Action::clock) clock_rates_[event.unit] = event.rate;
  if (starts_or_stops_unit(event.action)) has_restarted_[event.unit] = true;
  has_news_ = true;
}

bool LinkTrust::follow(const std::vector<UnitState>& states, std::uint64_t tick) {
  if (has_news_ || states != states_) {
    states_ = states;
    assess_links(tick);
  } else if (tick < next_review_tick_) {
    return false;
  }
  has_news_ = false;
  find_mainland(tick);
  return true;
}

double LinkTrust::lag_ticks(const LinkFaults& faults) const {
  const double overtaken_ticks = faults.reorder > 0 ? LinkShim::kMostTicksOvertaken : 0;
  return (faults.delay_s + faults.jitter_s) / scenario_.algorithm.tick_s + overtaken_ticks;
}

bool LinkTrust::may_fall_silent(std::size_t from, std::size_t to, double extra_ticks) const {
  const LinkFaults& faults = network_.faults_between(from, to);
  const double jitter_ticks = lag_ticks(faults) - faults.delay_s / scenario_.algorithm.tick_s;
  const double window_ticks = silence_ticks_ / clock_rates_[to] - jitter_ticks - extra_ticks - 2;
  const double messages = window_ticks * std::min(clock_rates_[from], 1.0);
  return messages < 1 || std::pow(faults.chance_of_losing_another(), messages) > kNegligibleChance;
}

LinkTrust::Health LinkTrust::health_of(const Link& link, double extra_ticks) const {
  const LinkFaults& there = network_.faults_between(link.from, link.to);
  const LinkFaults& back = network_.faults_between(link.to, link.from);
  if (states_[link.from] != UnitState::active || states_[link.to] != UnitState::active ||
      there.cut_state || there.loss >= 1 || back.loss >= 1)
    return Health::dead;
  return may_fall_silent(link.from, link.to, extra_ticks) ||
                 may_fall_silent(link.to, link.from, extra_ticks)
             ? Health::doubtful
             : Health::sound;
}

void LinkTrust::assess_links(std::uint64_t tick) {
  const double slowest_clock = *std::min_element(clock_rates_.begin(), clock_rates_.end());
  slowdown_ = 1;
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const Link& link = scenario_.graph.links[i];
    const LinkFaults& there = network_.faults_between(link.from, link.to);
    const LinkFaults& back = network_.faults_between(link.to, link.from);
    Record& record = records_[i];
    const Health health = health_of(link, 0);
    const double lag = lag_ticks(there) + lag_ticks(back);
    // A delay that grows leaves a gap of that length in what arrives.
    const double growth = std::max(lag - record.lag_ticks, 0.0);
    if (health != record.health || health != health_of(link, growth) || has_restarted_[link.from] ||
        has_restarted_[link.to]) {
      const double catching_up_ticks = 2 * silence_ticks_ / slowest_clock +
                                       kRoundTripsToLinkUp * std::max(lag, record.lag_ticks);
      record.calm_tick =
          std::max(record.calm_tick, tick + static_cast<std::uint64_t>(catching_up_ticks));
    }
    record.health = health;
    record.lag_ticks = lag;
    if (health == Health::dead) continue;
    const double lost_ticks =
        health == Health::sound ? there.loss / (1 - there.chance_of_losing_another()) : 0;
    slowdown_ = std::max(slowdown_, (1 + lag / 2 + lost_ticks) / std::min(slowest_clock, 1.0));
  }
  has_restarted_.assign(has_restarted_.size(), false);
}

void LinkTrust::find_mainland(std::uint64_t tick) {
  Graph trusted{scenario_.graph.size, {}};
  Graph possible = trusted;
  has_doubtful_links_ = false;
  next_review_tick_ = kNever;
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const Record& record = records_[i];
    const bool is_calm = record.calm_tick <= tick;
    if (!is_calm) next_review_tick_ = std::min(next_review_tick_, record.calm_tick);
    if (is_calm && record.health == Health::sound)
      trusted.links.push_back(scenario_.graph.links[i]);
    if (record.health != Health::dead) possible.links.push_back(scenario_.graph.links[i]);
    has_doubtful_links_ = has_doubtful_links_ || !is_calm || record.health == Health::doubtful;
  }
  std::vector<bool> is_active(states_.size());
  for (std::size_t unit = 0; unit < states_.size(); ++unit)
    is_active[unit] = states_[unit] == UnitState::active;
  Islands islands = islands_of(trusted, is_active);
  mainland_ = std::move(islands.largest);
  const Islands widest = mainland_ == is_active ? islands : islands_of(possible, is_active);
  may_be_merging_ = islands.with_prices > 1 && widest.with_prices < islands.with_prices;
  is_returning_.resize(is_active.size());
  for (std::size_t unit = 0; unit < is_active.size(); ++unit)
    is_returning_[unit] = widest.is_accompanied[unit] && !islands.is_accompanied[unit];
}

}  // namespace merit
