#include "coordinator/input/scenario_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "agent/config/algorithm_keys.hpp"
#include "agent/config/plant_keys.hpp"
#include "agent/config/toml.hpp"
#include "agent/model/random.hpp"
#include "coordinator/input/event_keys.hpp"
#include "coordinator/input/link_table.hpp"
#include "coordinator/input/load_keys.hpp"
#include "coordinator/input/matpower.hpp"
#include "coordinator/input/unit_table.hpp"
#include "coordinator/model/topology.hpp"

namespace merit {
namespace {

constexpr Interval kDurationRange{1e-4, 1e9};

std::string extension_of(const std::string& name) {
  return lower_case(std::filesystem::path(name).extension().string());
}

bool is_table(const std::string& name) {
  const std::string extension = extension_of(name);
  return extension == ".csv" || extension == ".tsv" || extension == ".txt";
}

class ScenarioReader {
 public:
  ScenarioReader(const std::string& name, const std::vector<Override>& overrides, Notices& notices)
      : notices_(notices), sources_(name, notices) {
    const Text& main = sources_.main();
    is_bare_fleet_ = is_table(main.name) || extension_of(main.name) == ".m";
    root_ = is_bare_fleet_ ? Value{.place = {main.name}} : parse_toml(main);
    for (const Override& change : overrides) assign(root_, change.assignment, change.option);
  }

  Scenario read(const Scenario* deployed) {
    root_.check_format(kScenarioFormat);
    root_.table({"format", "title", "duration", "sample", "seed", "fleet", "unit", "plant",
                 "algorithm", "load", "network", "event", "expect"});
    const Value& fleet = root_.table_at("fleet", {"units", "topology", "initial", "on_silence"});
    read_algorithm_table(fleet);
    if (deployed != nullptr) {
      adopt(*deployed, fleet);
    } else {
      read_units(fleet);
    }
    read_run();
    const UnitIndex index(scenario_.units);
    if (deployed == nullptr) {
      read_topology(fleet, index);
      read_initial(fleet);
      read_plants(fleet, index);
    }
    scenario_.load = read_load(root_, scenario_.units, index, sources_, notices_,
                               deployed != nullptr ? &deployed->load : nullptr);
    const EventReader events(scenario_, index);
    scenario_.network = events.read_network(root_);
    scenario_.events = events.read_events(root_);
    read_expectations();
    note_late_events();
    return std::move(scenario_);
  }

 private:
  /// Agents that run cannot be given other costs, links or gains, so a difference is pointed out.
  void adopt(const Scenario& deployed, const Value& fleet) {
    if (is_bare_fleet_ || fleet.find("units") != nullptr || root_.find("unit") != nullptr)
      read_units(fleet);
    const UnitIndex index(deployed.units);
    for (const Unit& unit : scenario_.units) {
      if (unit_toml(unit) != unit_toml(deployed.units[index.find(unit.id, unit.place)])) {
        throw InputError(unit.place,
                         "unit " + in_quotes(unit.id) + " differs from the one that is deployed");
      }
    }
    const Algorithm& given = scenario_.algorithm;
    const Algorithm& running = deployed.algorithm;
    const bool differs = scenario_.is_centralized || given.mode != running.mode ||
                         given.gains != running.gains || timing_toml(given) != timing_toml(running);
    if (differs && root_.find("algorithm") != nullptr)
      root_.at("algorithm").fail("differs from the deployment's, which only `merit init` sets");
    if (given.on_silence != running.on_silence && fleet.find("on_silence") != nullptr) {
      fleet.at("on_silence").fail("differs from the deployment's, which only `merit init` sets");
    }
    if (const Value* topology = fleet.find("topology")) {
      if (topology->kind == Value::Kind::text)
        notices_.push_back(
            topology->place.say("the links are the deployment's, whatever this says"));
    }
    scenario_ = {.units = deployed.units,
                 .plants = deployed.plants,
                 .graph = deployed.graph,
                 .initial_mw = deployed.initial_mw,
                 .algorithm = running};
  }

  void read_plants(const Value& fleet, const UnitIndex& index) {
    for (const Value& table : root_.list_at("plant")) {
      const std::size_t unit = index.find(table.at("unit"));
      if (!scenario_.plants
               .emplace(unit, read_plant(table, scenario_.units[unit].generator.limits_mw(), fleet))
               .second) {
        table.at("unit").fail("has a plant already");
      }
      for (const auto& [other, plant] : scenario_.plants) {
        if (other == unit || scenario_.plant_clash) continue;
        if (const auto shared = scenario_.plants[unit].clash_with(plant)) {
          scenario_.plant_clash.emplace(
              table.place,
              fmt::format(
                  "units {} and {} both use register {} of device {} at {}; each needs its own",
                  in_quotes(index.id(other)), in_quotes(index.id(unit)), *shared, plant.device,
                  plant.address.text()));
        }
      }
    }
  }

  void read_run() {
    const Value* title = root_.find("title");
    scenario_.title = title != nullptr
                          ? title->text()
                          : std::filesystem::path(sources_.main().name).stem().string();
    if (!is_utf8(scenario_.title)) scenario_.title = "untitled";
    if (const Value* duration = root_.find("duration"))
      scenario_.duration_s = duration->number(kDurationRange);
    if (const Value* sample = root_.find("sample"))
      scenario_.sample_s = sample->number(kDurationRange);
    if (const Value* seed = root_.find("seed")) scenario_.seed = seed->whole_number({0, 0x1p63});
  }

  void read_algorithm_table(const Value& fleet) {
    const Value& table = root_.table_at("algorithm", {"law", "gains", "tick", "limits", "silence"});
    scenario_.algorithm = read_algorithm(table, GainMode::automatic);
    scenario_.algorithm.on_silence = read_on_silence(fleet);
    const Value* law = table.find("law");
    scenario_.is_centralized = law != nullptr && law->choice({"distributed", "centralized"}) == 1;
    if (scenario_.is_centralized && scenario_.algorithm.mode == GainMode::negotiated) {
      table.at("gains").fail("cannot be negotiated under the centralized law");
    }
  }

  void read_units(const Value& fleet) {
    const Value* path = fleet.find("units");
    const auto& tables = root_.list_at("unit");
    if (int{path != nullptr} + int{!tables.empty()} + int{is_bare_fleet_} != 1) {
      throw InputError(path != nullptr ? path->place : root_.place,
                       "give the units in one way: a file as fleet.units, or [[unit]] tables");
    }
    if (tables.size() > kMostUnits)
      tables[kMostUnits].fail(fmt::format("passes the limit of {} units", kMostUnits));
    for (const Value& table : tables) scenario_.units.push_back(read_unit(table, notices_));
    if (!tables.empty()) return;

    const Text text = path != nullptr ? sources_.open(*path) : sources_.main();
    if (extension_of(text.name) == ".m") {
      Case matpower = parse_matpower(text, notices_);
      scenario_.units = std::move(matpower.units);
      grid_ = std::move(matpower.grid);
    } else {
      scenario_.units = parse_unit_table(text, notices_);
    }
  }

  [[nodiscard]] Graph named_graph(const Value& name) const {
    const std::size_t size = scenario_.units.size();
    const std::string& text = name.text();
    static_cast<void>(name.choice({"auto", "paper-directed", "paper-undirected", "ring", "line",
                                   "star", "complete", "branches", "FILE.csv"}));
    if (text.starts_with("paper")) {
      if (size != kPaperUnits)
        name.fail(fmt::format("is a graph of 15 units, but the fleet has {}", size));
      return text == "paper-directed" ? paper_directed_graph() : paper_undirected_graph();
    }
    if (text == "branches") {
      if (!grid_) name.fail("can follow branches only when the units come from a MATPOWER case");
      return grid_->unit_graph();
    }
    if (text == "complete") {
      if (size * (size - 1) > kMostLinks)
        name.fail(fmt::format("would pass the limit of {} links", kMostLinks));
      return complete_graph(size);
    }
    if (text == "ring") return ring_graph(size);
    if (text == "line") return line_graph(size);
    return text == "star" ? star_graph(size) : automatic_graph(size);
  }

  void read_topology(const Value& fleet, const UnitIndex& index) {
    const Value* topology = fleet.find("topology");
    if (topology == nullptr) {
      scenario_.graph = automatic_graph(index.size());
      return;
    }
    if (topology->kind == Value::Kind::list) {
      scenario_.graph = read_link_list(*topology, index);
    } else if (is_table(topology->text())) {
      scenario_.graph = parse_link_table(sources_.open(*topology), index, notices_);
    } else {
      scenario_.graph = named_graph(*topology);
    }
    if (const auto missing = scenario_.graph.missing_path()) {
      topology->fail(fmt::format("is not strongly connected: no path leads from unit {} to unit {}",
                                 in_quotes(index.id(missing->first)),
                                 in_quotes(index.id(missing->second))));
    }
  }

  void read_initial(const Value& fleet) {
    const Value* initial = fleet.find("initial");
    if (initial != nullptr && initial->kind == Value::Kind::list) {
      scenario_.initial_mw = initial->numbers();
      if (scenario_.initial_mw.size() != scenario_.units.size()) {
        initial->fail(fmt::format("has {} values for {} units", scenario_.initial_mw.size(),
                                  scenario_.units.size()));
      }
      return;
    }
    const std::size_t rule =
        initial != nullptr ? initial->choice({"middle", "min", "max", "random"}) : 0;
    Random random(scenario_.seed);
    for (const Unit& unit : scenario_.units) {
      const Interval limits = unit.generator.limits_mw();
      const std::array<double, 4> outputs_mw{
          limits.middle(), limits.low, limits.high,
          limits.middle() + limits.width() * random.uniform(-1, 1)};
      scenario_.initial_mw.push_back(outputs_mw[rule]);
    }
  }

  void read_expectations() {
    const Value& table = root_.table_at(
        "expect", {"max_error_mw", "max_mismatch_mw", "max_settled_ticks", "guarantees"});
    const auto limit = [&](std::string_view key) {
      const Value* value = table.find(key);
      return value != nullptr ? std::optional(value->number(kNotNegative)) : std::nullopt;
    };
    scenario_.expect = {limit("max_error_mw"), limit("max_mismatch_mw"),
                        limit("max_settled_ticks")};
    const Value* guarantees = table.find("guarantees");
    scenario_.expect.guarantees = guarantees != nullptr && guarantees->boolean();
    if (scenario_.expect.guarantees &&
        (scenario_.is_centralized || scenario_.algorithm.mode == GainMode::fixed)) {
      guarantees->fail("hold only for the distributed law with auto or negotiated gains");
    }
  }

  void note_late_events() {
    if (!scenario_.duration_s) return;
    const auto late =
        std::find_if(scenario_.events.begin(), scenario_.events.end(), [&](const Event& event) {
          return scenario_.tick_at(event.at_s) >= scenario_.tick_at(*scenario_.duration_s);
        });
    if (late == scenario_.events.end()) return;
    notices_.push_back(late->place.say(fmt::format(
        "the run ends at {:g} s, before this event and any later ones", *scenario_.duration_s)));
  }

  Notices& notices_;
  Sources sources_;
  bool is_bare_fleet_ = false;
  Value root_;
  std::optional<Grid> grid_;
  Scenario scenario_;
};

}  // namespace

Scenario read_scenario(const std::string& name, const std::vector<Override>& overrides,
                       Notices& notices, const Scenario* deployed) {
  return ScenarioReader(name, overrides, notices).read(deployed);
}

}  // namespace merit
