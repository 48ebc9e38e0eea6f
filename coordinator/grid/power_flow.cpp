#include "coordinator/grid/power_flow.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace merit {
namespace {

double mw_per_rad(const Line& line) {
  return line.is_in_service ? kBaseMva / line.x_pu : 0;
}

/// What a phase shifter adds to the flow at equal angles.
double shifted_mw(const Line& line) {
  return -mw_per_rad(line) * line.shift_deg * (std::numbers::pi / 180);
}

}  // namespace

double overload_of(const Line& line, double flow_mw) {
  return line.is_limited() ? std::abs(flow_mw) / line.rating_mw - 1 : -1;
}

PowerFlow::PowerFlow(Transmission grid, const std::map<std::size_t, double>& extra_mw)
    : grid_(std::move(grid)),
      island_(grid_.island_of_buses()),
      islands_(grid_.count_islands()),
      grounded_(*std::max_element(island_.begin(), island_.end()) + 1),
      extra_mw_(island_.size()) {
  const std::size_t size = island_.size();
  std::vector<double> drawn_mw(grounded_.size());
  for (std::size_t bus = 0; bus < size; ++bus) {
    grounded_[island_[bus]] = bus;
    drawn_mw[island_[bus]] += std::max(grid_.buses[bus].load_mw, 0.0);
  }
  const auto is_grounded = [&](std::size_t bus) { return grounded_[island_[bus]] == bus; };
  double extras_mw = 0;
  for (const auto& [unit, mw] : extra_mw) {
    extra_mw_[grid_.unit_bus[unit]] += mw;
    extras_mw += mw;
  }
  const double total_mw = grid_.load_mw();
  for (std::size_t bus = 0; bus < size; ++bus) {
    const double load_mw = grid_.buses[bus].load_mw;
    const double island_mw = drawn_mw[island_[bus]];
    slack_shares_.push_back(island_mw > 0 ? std::max(load_mw, 0.0) / island_mw
                                          : static_cast<double>(is_grounded(bus)));
    load_shares_.push_back(load_mw / total_mw);
    extra_mw_[bus] -= load_shares_[bus] * extras_mw;
  }

  std::vector<SparseSolver::Entry> entries;
  for (const std::size_t bus : grounded_) entries.push_back({bus, bus, 1});
  const auto add = [&](std::size_t row, std::size_t column, double value) {
    if (!is_grounded(row) && !is_grounded(column)) entries.push_back({row, column, value});
  };
  for (const Line& line : grid_.lines) {
    if (!line.is_in_service) continue;
    add(line.from, line.from, mw_per_rad(line));
    add(line.to, line.to, mw_per_rad(line));
    add(line.from, line.to, -mw_per_rad(line));
    add(line.to, line.from, -mw_per_rad(line));
  }
  solver_ = std::make_unique<SparseSolver>(size, entries);
}

std::vector<double> PowerFlow::bus_loads_mw(double total_mw) const {
  std::vector<double> loads_mw = extra_mw_;
  for (std::size_t bus = 0; bus < loads_mw.size(); ++bus)
    loads_mw[bus] += load_shares_[bus] * total_mw;
  return loads_mw;
}

std::vector<double> PowerFlow::angles_rad(std::vector<double> injections_mw) const {
  for (const std::size_t bus : grounded_) injections_mw[bus] = 0;
  return solver_->solve(injections_mw);
}

std::vector<double> PowerFlow::flows_mw(const std::vector<double>& p_mw, double total_mw) const {
  std::vector<double> injections_mw = bus_loads_mw(total_mw);
  for (double& mw : injections_mw) mw = -mw;
  for (std::size_t unit = 0; unit < p_mw.size(); ++unit)
    injections_mw[grid_.unit_bus[unit]] += p_mw[unit];
  std::vector<double> surplus_mw(grounded_.size());
  for (std::size_t bus = 0; bus < island_.size(); ++bus)
    surplus_mw[island_[bus]] += injections_mw[bus];
  for (std::size_t bus = 0; bus < island_.size(); ++bus)
    injections_mw[bus] -= slack_shares_[bus] * surplus_mw[island_[bus]];
  for (const Line& line : grid_.lines) {
    if (line.shift_deg == 0) continue;
    injections_mw[line.from] -= shifted_mw(line);
    injections_mw[line.to] += shifted_mw(line);
  }

  const std::vector<double> theta = angles_rad(std::move(injections_mw));
  std::vector<double> flows;
  flows.reserve(grid_.lines.size());
  for (const Line& line : grid_.lines)
    flows.push_back(mw_per_rad(line) * (theta[line.from] - theta[line.to]) + shifted_mw(line));
  return flows;
}

std::vector<double> PowerFlow::weighted_shift_factors(const ByLine& weights) const {
  // The matrix is symmetric, so one solve gives these lines' answer to every bus.
  std::vector<double> factors(island_.size());
  for (const auto& [place, weight] : weights) {
    const Line& line = grid_.lines[place];
    factors[line.from] += weight * mw_per_rad(line);
    factors[line.to] -= weight * mw_per_rad(line);
  }
  factors = angles_rad(std::move(factors));
  std::vector<double> of_slack(grounded_.size());
  for (std::size_t bus = 0; bus < factors.size(); ++bus)
    of_slack[island_[bus]] += slack_shares_[bus] * factors[bus];
  for (std::size_t bus = 0; bus < factors.size(); ++bus) factors[bus] -= of_slack[island_[bus]];
  return factors;
}

std::vector<double> PowerFlow::shift_factors(std::size_t line) const {
  const std::vector<double> of_buses = weighted_shift_factors({{line, 1}});
  std::vector<double> of_units;
  of_units.reserve(grid_.unit_bus.size());
  for (const std::size_t bus : grid_.unit_bus) of_units.push_back(of_buses[bus]);
  return of_units;
}

}  // namespace merit
