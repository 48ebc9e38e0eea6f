#include "coordinator/model/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/law_keys.hpp"

namespace merit {

Interval capacity_of(const std::vector<Unit>& units) {
  Interval capacity_mw;
  for (const Unit& unit : units) capacity_mw += unit.generator.limits_mw();
  return capacity_mw;
}

double rating_mw_of(const Unit& unit) {
  const Interval limits = unit.generator.limits_mw();
  return std::max(limits.high, 0.0) - std::min(limits.low, 0.0);
}

double tolerance_mw_of(const std::vector<Unit>& units) {
  constexpr double kPaperMeanRatingMw = 236;
  double total_mw = 0;
  for (const Unit& unit : units) total_mw += rating_mw_of(unit);
  const double scale =
      total_mw > 0 ? total_mw / static_cast<double>(units.size()) / kPaperMeanRatingMw : 1;
  return std::pow(10.0, std::round(std::log10(scale)) - 1);
}

void Scenario::seed_law() {
  if (!algorithm.law) return;
  LawChoice law = *algorithm.law;
  law.seed = seed;
  algorithm = under_law(algorithm, std::move(law));
}

std::string Scenario::law_name() const {
  if (algorithm.law) return algorithm.law->name;
  return is_centralized ? "centralized" : "distributed";
}

std::vector<std::optional<double>> Scenario::load_shares() const {
  std::vector<std::optional<double>> shares(units.size());
  if (load.known_to) {
    shares[*load.known_to] = 1;
    return shares;
  }
  double total_mw = 0;
  for (const Unit& unit : units) total_mw += unit.load_mw.value_or(0);
  for (std::size_t i = 0; i < units.size(); ++i) {
    const double own_mw = units[i].load_mw.value_or(0);
    if (own_mw != 0) shares[i] = own_mw / total_mw;
  }
  return shares;
}

bool Scenario::has_metered_load() const {
  return std::any_of(plants.begin(), plants.end(),
                     [](const auto& entry) { return entry.second.load.has_value(); });
}

std::uint64_t Scenario::tick_at(double t_s) const {
  constexpr double kRoundOffTicks = 1e-6;
  return static_cast<std::uint64_t>(
      std::max(std::ceil(t_s / algorithm.tick_s - kRoundOffTicks), 0.0));
}

std::string Scenario::describe(const Event& event) const {
  const auto link_name = [&](const LinkChoice& link) {
    return fmt::format("{} {} {}", units[link.from].id, link.both ? "↔" : "→", units[link.to].id);
  };
  const std::string unit = acts_on_unit(event.action) ? "unit " + units[event.unit].id : "";
  std::string details;
  switch (event.action) {
    case Action::load:
      return fmt::format("load becomes {:g} MW", event.mw);
    case Action::leave:
      return unit + " leaves";
    case Action::join:
      return unit + " joins";
    case Action::crash:
      return unit + (event.is_quiet ? " crashes quietly" : " crashes");
    case Action::restart:
      return unit + " restarts";
    case Action::pause:
      return fmt::format("{} pauses for {:g} s", unit, event.seconds);
    case Action::trip:
      return unit + " is declared tripped";
    case Action::clock:
      return fmt::format("{}'s clock runs at {:g}×", unit, event.rate);
    case Action::cut:
      return "link " + link_name(event.link) + " is cut";
    case Action::mend:
      return "link " + link_name(event.link) + " is mended";
    case Action::partition:
      return fmt::format("{} of {} units are cut off", event.units.size(), units.size());
    case Action::heal:
      return "the partition heals";
    case Action::network:
      for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
        if (const auto value = event.network.values[key]) {
          details += fmt::format("{} {:g}, ", kFaultKeys[key].name, *value);
        }
      }
      break;
  }
  return details + "on " + (event.network.link ? link_name(*event.network.link) : "all links");
}

}  // namespace merit
