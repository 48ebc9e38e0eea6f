#include "coordinator/model/transmission.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit {
namespace {

std::vector<std::size_t> live_buses(const Transmission& grid) {
  std::vector<std::size_t> live = grid.unit_bus;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (grid.buses[bus].load_mw != 0) live.push_back(bus);
  }
  return live;
}

}  // namespace

std::string_view fault_of(const Line& line) {
  constexpr double kLeastReactance = 1e-9;
  constexpr double kLeastRatingMw = 1e-9;
  if (line.rating_mw < 0) return "has a negative rating";
  if (line.rating_mw > 0 && line.rating_mw < kLeastRatingMw) return "has a rating below 1e-9 MW";
  if (std::abs(line.shift_deg) > 360) return "shifts the phase by more than 360 degrees";
  if (!(std::abs(line.x_pu) <= 1 / kLeastReactance)) return "has a reactance beyond 1e9";
  if (line.is_in_service && std::abs(line.x_pu) < kLeastReactance)
    return "has no reactance, which a DC power flow needs; give it a small one, or merge its buses";
  return {};
}

Transmission Transmission::with(const LineChanges& changes) const {
  Transmission changed = *this;
  for (const auto& [place, change] : changes) {
    Line& line = changed.lines[place];
    line.is_in_service = change.is_in_service.value_or(line.is_in_service);
    line.rating_mw = change.rating_mw.value_or(line.rating_mw);
  }
  return changed;
}

Adjacency Transmission::adjacent_buses() const {
  Adjacency adjacent(buses.size());
  for (const Line& line : lines) {
    if (!line.is_in_service) continue;
    adjacent[line.from].push_back(line.to);
    adjacent[line.to].push_back(line.from);
  }
  return adjacent;
}

std::vector<std::size_t> Transmission::island_of_buses() const {
  const Adjacency adjacent = adjacent_buses();
  std::vector<std::size_t> island(buses.size(), kUnreachable);
  std::size_t count = 0;
  const auto found_at = [&](std::size_t bus) {
    if (island[bus] != kUnreachable) return;
    island[bus] = count++;
    spread_marks(adjacent, {bus}, 0, island);
  };
  for (const std::size_t bus : live_buses(*this)) found_at(bus);
  for (std::size_t bus = 0; bus < buses.size(); ++bus) found_at(bus);
  return island;
}

std::size_t Transmission::count_islands() const {
  const auto island = island_of_buses();
  std::size_t count = 0;
  for (const std::size_t bus : live_buses(*this)) count = std::max(count, island[bus] + 1);
  return count;
}

std::vector<std::size_t> Transmission::units_near(std::size_t line) const {
  std::vector<std::size_t> hops(buses.size(), kUnreachable);
  hops[lines[line].from] = hops[lines[line].to] = 0;
  spread_marks(adjacent_buses(), {lines[line].from, lines[line].to}, 1, hops);
  std::vector<std::size_t> units(unit_bus.size());
  std::iota(units.begin(), units.end(), 0);
  std::stable_sort(units.begin(), units.end(), [&](std::size_t one, std::size_t other) {
    return hops[unit_bus[one]] < hops[unit_bus[other]];
  });
  return units;
}

double Transmission::load_mw() const {
  double sum_mw = 0;
  for (const Bus& bus : buses) sum_mw += bus.load_mw;
  return sum_mw;
}

std::string Transmission::name_of(std::size_t line) const {
  return fmt::format("line {} ({}–{})", line + 1, buses[lines[line].from].number,
                     buses[lines[line].to].number);
}

}  // namespace merit
