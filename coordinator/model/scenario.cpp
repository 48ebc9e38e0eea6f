#include "coordinator/model/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/law_keys.hpp"

namespace merit {
namespace {

std::string limits_text(const LimitChange& limits) {
  const auto [pmin_mw, pmax_mw] = limits;
  if (pmin_mw && pmax_mw) return fmt::format(" is held to {:g} to {:g} MW", *pmin_mw, *pmax_mw);
  if (pmin_mw) return fmt::format("'s Pmin becomes {:g} MW", *pmin_mw);
  return pmax_mw ? fmt::format("'s Pmax becomes {:g} MW", *pmax_mw) : " has its own limits again";
}

std::string line_change_text(const LineChange& change) {
  std::string text;
  if (change.is_in_service) text = *change.is_in_service ? " is put in service" : " goes out";
  if (change.rating_mw) {
    text += text.empty() ? "" : " and";
    text += *change.rating_mw > 0 ? fmt::format(" is rated {:g} MW", *change.rating_mw)
                                  : " loses its limit";
  }
  return text.empty() ? " is as it was" : text;
}

}  // namespace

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

double Scenario::change_load(const Event& event, BusLoads& buses, double total_mw) const {
  if (!event.bus) return buses.apply(event, std::nullopt, total_mw);
  if (!has_lines()) return buses.apply(event, load_shares()[*event.bus], total_mw);
  const std::size_t bus = transmission->unit_bus[*event.bus];
  const double share = transmission->buses[bus].load_mw / transmission->load_mw();
  double change_mw = event.mw - share * total_mw;
  for (const auto& [unit, mw] : buses.extra_mw)
    change_mw += share * mw - (transmission->unit_bus[unit] == bus ? mw : 0);
  buses.extra_mw[*event.bus] += change_mw;
  return total_mw + change_mw;
}

bool Scenario::has_metered_load() const {
  return std::any_of(plants.begin(), plants.end(),
                     [](const auto& entry) { return entry.second.load.has_value(); });
}

bool Scenario::has_real_grid() const {
  return std::any_of(plants.begin(), plants.end(),
                     [](const auto& entry) { return entry.second.frequency.has_value(); });
}

bool Scenario::starts_at_rest() const {
  return has_dynamics() || algorithm.regulation.horizon_s > 0 ||
         std::any_of(units.begin(), units.end(),
                     [](const Unit& unit) { return unit.machine.ramp.has_value(); });
}

bool Scenario::has_machines() const {
  return grid || starts_at_rest() || has_real_grid() || has_weather_or_storage();
}

bool Scenario::has_weather_or_storage() const {
  return !pmax_profiles.empty() || std::any_of(units.begin(), units.end(), [](const Unit& unit) {
    return unit.machine.storage.has_value();
  });
}

std::optional<double> Scenario::fixed_end_s() const {
  if (duration_s) return duration_s;
  if (!load.profile && pmax_profiles.empty()) return std::nullopt;
  double end_s = load.profile ? load.profile->points.back().t_s : 0;
  for (const auto& [unit, profile] : pmax_profiles)
    end_s = std::max(end_s, profile.points.back().t_s);
  // The weather stands still after its end, and the run goes on for later events.
  if (!load.profile && !events.empty() && tick_at(events.back().at_s) >= tick_at(end_s))
    return std::nullopt;
  return end_s;
}

Turbine Scenario::turbine_of(std::size_t unit) const {
  return units[unit]
      .machine.turbine.or_else(grid.value_or(GridSettings{}).turbine)
      .or_else(GridSettings{}.turbine);
}

Machine Scenario::agents_machine(std::size_t unit) const {
  Machine machine = units[unit].machine;
  machine.turbine = {.droop = grid ? turbine_of(unit).droop : machine.turbine.droop};
  return machine;
}

double Scenario::longest_lag_s() const {
  constexpr double kTimeConstants = 20;
  double crossing_s = 0;
  double reheat_s = 0;
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    if (has_dynamics()) reheat_s = std::max(reheat_s, turbine_of(unit).reheat_s.value_or(0));
    const auto& ramp = units[unit].machine.ramp;
    if (!ramp) continue;
    crossing_s = std::max(crossing_s, kSecondsInMinute * rating_mw_of(units[unit]) /
                                          std::min(ramp->down_mw_per_min, ramp->up_mw_per_min));
  }
  const Regulation& regulation = algorithm.regulation;
  return 2 * crossing_s + kTimeConstants * (regulation.restore_s + regulation.horizon_s + reheat_s);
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
      return fmt::format("load{} becomes {:g} MW",
                         event.bus ? " at unit " + units[*event.bus].id : "", event.mw);
    case Action::limits:
      return unit + limits_text(event.limits);
    case Action::line:
      return transmission->name_of(event.line) + line_change_text(event.line_change);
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
