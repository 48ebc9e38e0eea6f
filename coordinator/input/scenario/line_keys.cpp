#include "coordinator/input/scenario/line_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "agent/config/toml.hpp"
#include "coordinator/grid/power_flow.hpp"

namespace merit {
namespace {

class TransmissionReader {
 public:
  TransmissionReader(const UnitIndex& index, Notices& notices) : index_(index), notices_(notices) {
    grid_.unit_bus.assign(index.size(), kUnreachable);
  }

  Transmission read(const Value& table) {
    for (const Value& bus : table.at("bus").list()) read_bus(bus);
    for (const Value& line : table.list_at("line")) read_line(line);
    for (std::size_t unit = 0; unit < index_.size(); ++unit) {
      if (grid_.unit_bus[unit] == kUnreachable)
        table.at("bus").fail(fmt::format("has no place for unit {}; add it to some bus's 'units'",
                                         in_quotes(index_.id(unit))));
    }
    return std::move(grid_);
  }

 private:
  void read_bus(const Value& table) {
    table.table({"id", "load", "units"});
    const std::uint64_t number = table.at("id").whole_number();
    if (!places_.emplace(number, grid_.buses.size()).second)
      table.at("id").fail(fmt::format("is {}, as is another bus's", number));
    for (const Value& id : table.list_at("units")) {
      std::size_t& bus = grid_.unit_bus[index_.find(id)];
      if (bus != kUnreachable)
        id.fail(fmt::format("has unit {}, which is at a bus already", in_quotes(id.name())));
      bus = grid_.buses.size();
    }
    grid_.buses.push_back({number, table.number_or("load", 0)});
  }

  [[nodiscard]] std::size_t bus_of(const Value& number) const {
    const auto found = places_.find(number.whole_number());
    if (found == places_.end())
      number.fail(fmt::format("is {}, but no grid.bus has that id", number.whole_number()));
    return found->second;
  }

  void read_line(const Value& table) {
    table.table({"from", "to", "x", "rating", "shift", "in_service"});
    const Value* in_service = table.find("in_service");
    const Line line{.from = bus_of(table.at("from")),
                    .to = bus_of(table.at("to")),
                    .x_pu = table.at("x").number(),
                    .shift_deg = table.number_or("shift", 0),
                    .rating_mw = table.number_or("rating", 0),
                    .is_in_service = in_service == nullptr || in_service->boolean()};
    if (const auto fault = fault_of(line); !fault.empty()) table.fail(fault);
    if (line.from == line.to)
      notices_.push_back(table.place.say("this line joins a bus to itself, and carries nothing"));
    grid_.lines.push_back(line);
  }

  const UnitIndex& index_;
  Notices& notices_;
  Transmission grid_;
  std::unordered_map<std::uint64_t, std::size_t> places_;
};

/// Only negative reactances can cancel.
bool has_flows(const Transmission& grid) {
  return std::none_of(grid.lines.begin(), grid.lines.end(),
                      [](const Line& line) { return line.x_pu < 0; }) ||
         PowerFlow(grid).is_solvable();
}

bool has_load(const Transmission& grid) {
  double magnitude_mw = 0;
  for (const Bus& bus : grid.buses) magnitude_mw += std::abs(bus.load_mw);
  return grid.load_mw() > 1e-9 * magnitude_mw;
}

void adopt_lines(const Value* table, const Scenario& deployed, Scenario& scenario) {
  const Value* key = table != nullptr ? table->find("lines") : nullptr;
  const bool has_other_lines = deployed.has_lines() && scenario.transmission &&
                               *scenario.transmission != *deployed.transmission;
  if (key != nullptr && (key->boolean() != deployed.has_lines() || has_other_lines))
    key->fail("differs from the deployment's lines, which only `merit init` sets");
  if (!deployed.has_lines()) return;
  scenario.transmission = deployed.transmission;
  if (scenario.grid) scenario.grid->keeps_line_limits = true;
}

std::size_t line_between(const Value& table, const Transmission& grid) {
  const auto ends = std::minmax({table.at("from").whole_number(), table.at("to").whole_number()});
  std::vector<std::string> numbers;
  std::size_t found = 0;
  for (std::size_t place = 0; place < grid.lines.size(); ++place) {
    const Line& line = grid.lines[place];
    if (std::minmax({grid.buses[line.from].number, grid.buses[line.to].number}) != ends) continue;
    numbers.push_back(std::to_string(place + 1));
    found = place;
  }
  if (numbers.size() == 1) return found;
  throw InputError(
      table.at("to").place,
      numbers.empty()
          ? fmt::format("no line joins buses {} and {}", ends.first, ends.second)
          : fmt::format("lines {} all join buses {} and {}; name one, as in line = {}",
                        list_in_quotes(numbers), ends.first, ends.second, numbers.front()));
}

}  // namespace

void read_lines(const Value& root, const UnitIndex& index, const Scenario* deployed,
                Scenario& scenario, Notices& notices) {
  const Value* table = root.find("grid");
  if (table != nullptr && (table->find("bus") != nullptr || table->find("line") != nullptr)) {
    if (scenario.transmission)
      table->fail("cannot have buses or lines of its own, since the case has them");
    scenario.transmission =
        std::make_shared<Transmission>(TransmissionReader(index, notices).read(*table));
  }
  if (deployed != nullptr) adopt_lines(table, *deployed, scenario);
  if (!scenario.has_lines()) {
    if (scenario.transmission && !has_load(*scenario.transmission)) scenario.transmission.reset();
    return;
  }
  if (deployed != nullptr) return;
  const Value& key = root.at("grid").at("lines");
  if (!scenario.transmission)
    key.fail("needs a MATPOWER case as fleet.units, or else [[grid.bus]] and [[grid.line]] tables");
  if (!has_load(*scenario.transmission))
    key.fail("needs to know where the load is, but the buses' loads add up to 0 or less");
  if (!has_flows(*scenario.transmission))
    key.fail("finds no flows on this grid, since some of its reactances cancel");
}

void read_line_event(const Value& table, const Scenario& scenario, Event& event) {
  table.table({"at", "do", "line", "from", "to", "in_service", "rating", "reset"});
  if (!scenario.has_lines()) table.at("do").fail("is 'line', which needs grid.lines = true");
  const Transmission& grid = *scenario.transmission;
  const Value* number = table.find("line");
  if ((number != nullptr) == (table.find("from") != nullptr || table.find("to") != nullptr))
    table.fail("must name its line in one way: by its number as 'line', or by 'from' and 'to'");
  event.line = number != nullptr
                   ? number->whole_number({1, static_cast<double>(grid.lines.size())}) - 1
                   : line_between(table, grid);
  LineChange& change = event.line_change;
  if (const Value* in_service = table.find("in_service"))
    change.is_in_service = in_service->boolean();
  if (const Value* rating = table.find("rating")) change.rating_mw = rating->number(kNotNegative);
  const Value* reset = table.find("reset");
  const bool resets = reset != nullptr && reset->boolean();
  if (resets && change != LineChange{}) reset->fail("cannot go with in_service or rating");
  if (!resets && change == LineChange{})
    table.fail("needs in_service, rating or both; or else reset = true");
}

void check_line_event(const Scenario& scenario, const Event& event, const LineChanges& changes) {
  const Transmission& before = *scenario.transmission;
  const auto refuse = [&](std::string_view cause) {
    throw InputError(event.place, fmt::format("{} {}", before.name_of(event.line), cause));
  };
  const Transmission after = before.with(changes);
  if (const auto fault = fault_of(after.lines[event.line]); !fault.empty()) refuse(fault);
  if (event.line_change.rating_mw && !event.line_change.is_in_service) return;
  if (after.count_islands() > before.count_islands())
    refuse("cannot go out: that would split the grid, and agents dispatch only one that is whole");
  if (!has_flows(after)) refuse("cannot change so, since some reactances would then cancel");
}

std::string lines_toml(const Scenario& scenario) {
  if (!scenario.has_lines()) return {};
  const Transmission& grid = *scenario.transmission;
  std::vector<std::string> ids(grid.buses.size());
  for (std::size_t unit = 0; unit < grid.unit_bus.size(); ++unit) {
    std::string& list = ids[grid.unit_bus[unit]];
    list += (list.empty() ? "" : ", ") + toml_text(scenario.units[unit].id);
  }
  const auto unless_zero = [](std::string_view key, double number) {
    return number != 0 ? fmt::format(", {} = {}", key, toml_number(number)) : "";
  };
  std::string text = "lines = true\nbus = [\n";
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    text += fmt::format("  {{ id = {}{}{} }},\n", grid.buses[bus].number,
                        unless_zero("load", grid.buses[bus].load_mw),
                        ids[bus].empty() ? "" : ", units = [" + ids[bus] + "]");
  }
  text += "]\nline = [\n";
  for (const Line& line : grid.lines) {
    text += fmt::format("  {{ from = {}, to = {}, x = {}{}{}{} }},\n", grid.buses[line.from].number,
                        grid.buses[line.to].number, toml_number(line.x_pu),
                        unless_zero("rating", line.rating_mw), unless_zero("shift", line.shift_deg),
                        line.is_in_service ? "" : ", in_service = false");
  }
  return text + "]\n";
}

std::string line_event_toml(const Event& event) {
  const LineChange& change = event.line_change;
  std::string text = fmt::format("line = {}\n", event.line + 1);
  if (change.is_in_service) text += fmt::format("in_service = {}\n", *change.is_in_service);
  if (change.rating_mw) text += fmt::format("rating = {}\n", toml_number(*change.rating_mw));
  return change == LineChange{} ? text + "reset = true\n" : text;
}

}  // namespace merit
