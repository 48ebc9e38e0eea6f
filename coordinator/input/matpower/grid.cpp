#include "coordinator/input/matpower/grid.hpp"

#include "coordinator/model/topology.hpp"

namespace merit {
namespace {

/// For each bus, the nearest bus with a unit.
std::vector<std::size_t> territories(const Grid& grid) {
  std::vector<std::size_t> nearest(grid.branches.size(), kUnreachable);
  for (const std::size_t bus : grid.unit_bus) nearest[bus] = bus;
  spread_marks(grid.branches, grid.unit_bus, 0, nearest);
  return nearest;
}

Adjacency units_by_bus(const Grid& grid) {
  Adjacency units(grid.branches.size());
  for (std::size_t unit = 0; unit < grid.unit_bus.size(); ++unit)
    units[grid.unit_bus[unit]].push_back(unit);
  return units;
}

}  // namespace

std::vector<double> Grid::unit_loads_mw() const {
  const auto nearest = territories(*this);
  std::vector<double> territory_mw(branches.size());
  for (std::size_t bus = 0; bus < branches.size(); ++bus) {
    territory_mw[nearest[bus] != kUnreachable ? nearest[bus] : unit_bus.front()] +=
        bus_load_mw[bus];
  }
  const Adjacency units = units_by_bus(*this);
  std::vector<double> loads_mw;
  loads_mw.reserve(unit_bus.size());
  for (const std::size_t bus : unit_bus) {
    loads_mw.push_back(territory_mw[bus] / static_cast<double>(units[bus].size()));
  }
  return loads_mw;
}

Graph Grid::unit_graph() const {
  const auto nearest = territories(*this);
  const Adjacency units = units_by_bus(*this);
  UndirectedGraphBuilder builder(unit_bus.size());
  // The units of a bus take turns, so that no one of them holds all of its links.
  std::vector<std::size_t> turn(branches.size());
  const auto next_unit = [&](std::size_t bus) {
    return units[bus][turn[bus]++ % units[bus].size()];
  };
  for (std::size_t bus = 0; bus < branches.size(); ++bus) {
    for (std::size_t i = 0; i < units[bus].size(); ++i) {
      builder.connect(units[bus][i], units[bus][(i + 1) % units[bus].size()]);
    }
    for (const std::size_t other : branches[bus]) {
      if (nearest[bus] >= nearest[other]) continue;
      const std::size_t near_end = next_unit(nearest[bus]);
      builder.connect(near_end, next_unit(nearest[other]));
    }
  }
  return builder.graph();
}

std::size_t Grid::count_islands() const {
  const Adjacency units = units_by_bus(*this);
  std::vector<std::size_t> island(branches.size(), kUnreachable);
  std::size_t count = 0;
  for (std::size_t bus = 0; bus < branches.size(); ++bus) {
    if (island[bus] != kUnreachable || (units[bus].empty() && bus_load_mw[bus] == 0)) continue;
    island[bus] = count++;
    spread_marks(branches, {bus}, 0, island);
  }
  return count;
}

}  // namespace merit
