#include "coordinator/view/line_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "coordinator/view/digits.hpp"
#include "coordinator/view/line_rows.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostLinesListed = 60;

/// "line 6 (4–5) by 17.8% (42.8 MW), …", the worst first.
std::string overloads_text(const Transmission& grid, std::vector<LineRow> rows) {
  constexpr std::size_t kMostNamed = 5;
  std::stable_sort(rows.begin(), rows.end(), [](const LineRow& one, const LineRow& other) {
    return one.overload > other.overload;
  });
  std::string text;
  for (std::size_t i = 0; i < std::min(rows.size(), kMostNamed); ++i) {
    text +=
        fmt::format("{}{} by {:.1f}% ({:.4g} MW)", i > 0 ? ", " : "", grid.name_of(rows[i].place),
                    100 * rows[i].overload, rows[i].overload * rows[i].rating_mw);
  }
  if (rows.size() > kMostNamed)
    text += fmt::format(" and {} more, which --json lists", rows.size() - kMostNamed);
  return text;
}

std::string islands_text(const PowerFlow& flow) {
  const Transmission& grid = flow.grid();
  std::vector<bool> has_unit(flow.islands());
  for (const std::size_t bus : grid.unit_bus) has_unit[flow.island_of_bus(bus)] = true;
  std::string text = fmt::format(
      "the grid has {} electrical islands, and each must meet its own load", flow.islands());
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (grid.buses[bus].load_mw != 0 && !has_unit[flow.island_of_bus(bus)])
      return text + fmt::format("; no unit can reach bus {}", grid.buses[bus].number);
  }
  return text;
}

}  // namespace

std::string line_table(const Scenario& scenario, const Result& result) {
  const std::vector<LineRow> rows = binding_lines(result);
  if (rows.empty()) return {};
  const Transmission& grid = *scenario.transmission;
  const Digits digits(scenario);
  // `merit solve` has no agents.
  const bool has_agents = std::any_of(result.readings.begin(), result.readings.end(),
                                      [](const UnitReading& one) { return one.status.round > 0; });
  constexpr std::string_view kColumns = "{:<5} {:>6} {:>6} {:>11} {:>10} {:>9} {:>14}";
  std::string text = "\n" + fmt::format(kColumns, "line", "from", "to", "flow MW", "rating MW",
                                        "loading", has_agents ? "optimal price" : "price $/MWh");
  text += has_agents ? "  agents' price  keeper\n" : "\n";
  for (std::size_t i = 0; i < std::min(rows.size(), kMostLinesListed); ++i) {
    const LineRow& row = rows[i];
    const Line& line = grid.lines[row.place];
    text += fmt::format(
        kColumns, row.place + 1, grid.buses[line.from].number, grid.buses[line.to].number,
        digits.fixed(row.flow_mw, 3), plain_number(row.rating_mw),
        fmt::format("{:.2f}%", 100 * (1 + row.overload)), fmt::format("{:.4f}", row.optimal_price));
    if (has_agents)
      text += fmt::format("{:>15.4f}  {}", row.price,
                          row.keeper ? scenario.units[*row.keeper].id : "-");
    text += '\n';
  }
  if (rows.size() > kMostLinesListed)
    text += fmt::format("... and {} more, which --json lists\n", rows.size() - kMostLinesListed);
  return text;
}

std::string lines_text(const Scenario& scenario, const Result& result) {
  if (!result.grid.power_flow) return {};
  const std::vector<Line>& lines = result.grid.power_flow->grid().lines;
  std::string text = std::any_of(lines.begin(), lines.end(), std::mem_fn(&Line::is_limited))
                         ? fmt::format("the fullest is at {:.2f}% of its rating",
                                       100 * (1 + result.verdict.max_overload))
                         : "none has a rating";
  for (std::size_t place = 0; place < lines.size(); ++place) {
    if (!lines[place].is_in_service && scenario.transmission->lines[place].is_in_service)
      text += fmt::format("; {} is out", scenario.transmission->name_of(place));
  }
  return "lines       " + text + '\n';
}

std::string bus_prices_text(const Result& result) {
  constexpr std::size_t kBusesInARow = 5;
  if (!result.grid.power_flow) return {};
  const std::vector<Bus>& buses = result.grid.power_flow->grid().buses;
  const std::vector<double> prices = result.line_optimum.bus_prices(*result.grid.power_flow);
  std::string text = "\n";
  for (std::size_t bus = 0; bus < std::min(buses.size(), kBusesInARow); ++bus)
    text += fmt::format("{:>8}{:>11}", "bus", "$/MWh");
  for (std::size_t bus = 0; bus < buses.size(); ++bus) {
    text += fmt::format("{}{:>8}{:>11}", bus % kBusesInARow == 0 ? "\n" : "", buses[bus].number,
                        std::isnan(prices[bus]) ? "-" : fmt::format("{:.4f}", prices[bus]));
  }
  return text + '\n';
}

std::vector<std::string> remarks_on_lines(const Scenario& scenario, const Result& result) {
  if (const auto ignored = ignored_overloads(scenario, result); !ignored.empty()) {
    return {fmt::format(
        "the lines could not carry this dispatch: it would overload {}; grid.lines = true keeps "
        "them within their ratings",
        overloads_text(*scenario.transmission, ignored))};
  }
  std::vector<LineRow> overloaded;
  std::vector<LineRow> hopeless;
  for (LineRow row : binding_lines(result)) {
    const double optimal_overload = std::abs(row.optimal_flow_mw) / row.rating_mw - 1;
    if (row.overload > std::max(optimal_overload, 0.0) + kSettledOverload)
      overloaded.push_back(row);
    row.overload = optimal_overload;
    if (optimal_overload > 1e-6) hopeless.push_back(row);
  }
  std::vector<std::string> remarks;
  if (const auto& flow = result.grid.power_flow; flow && flow->islands() > 1)
    remarks.push_back(islands_text(*flow));
  if (!hopeless.empty())
    remarks.push_back("the load cannot be served within the ratings: even the optimum overloads " +
                      overloads_text(*scenario.transmission, hopeless));
  if (!overloaded.empty())
    remarks.push_back("the dispatch overloads " +
                      overloads_text(*scenario.transmission, overloaded));
  return remarks;
}

}  // namespace merit
