#include "coordinator/input/scenario/scenario_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "agent/config/algorithm_keys.hpp"
#include "agent/config/law_keys.hpp"
#include "agent/config/plant_keys.hpp"
#include "agent/config/toml.hpp"
#include "agent/model/random.hpp"
#include "coordinator/input/matpower/matpower.hpp"
#include "coordinator/input/measure/words.hpp"
#include "coordinator/input/scenario/event_keys.hpp"
#include "coordinator/input/scenario/file_kind.hpp"
#include "coordinator/input/scenario/grid_keys.hpp"
#include "coordinator/input/scenario/line_keys.hpp"
#include "coordinator/input/scenario/load_keys.hpp"
#include "coordinator/input/scenario/loss_keys.hpp"
#include "coordinator/input/scenario/settings_file.hpp"
#include "coordinator/input/scenario/timelines.hpp"
#include "coordinator/input/scenario/topology_keys.hpp"
#include "coordinator/input/units/unit_table.hpp"

namespace merit {
namespace {

constexpr Interval kDurationRange{1e-4, 1e9};

/// A file that is named by a plain path gets a table of keys as soon as one of those is set.
void apply(const Override& change, Value& root) {
  for (Value& table : root.children) {
    for (Value& file : table.children) {
      const std::string key = fmt::format("{}.{}.", table.key, file.key);
      if (file.kind != Value::Kind::text || !trimmed(change.assignment).starts_with(key) ||
          !is_one_of(key, "fleet.units. fleet.topology. grid.losses.")) {
        continue;
      }
      Value path = file;
      path.key = "file";
      file = {.key = file.key, .place = file.place, .children = {std::move(path)}};
    }
  }
  assign(root, change.assignment, change.option);
}

/// Those that the command line gives, before it is known what kind the main file is.
Value given_unit_keys(const std::vector<Override>& overrides) {
  Value root;
  for (const Override& change : overrides) {
    if (trimmed(change.assignment).starts_with("fleet.units.")) apply(change, root);
  }
  return root.children.empty() ? Value{} : root.at("fleet").at("units");
}

class ScenarioReader {
 public:
  ScenarioReader(const std::string& name, const std::vector<Override>& overrides, Notices& notices,
                 Accounts& accounts)
      : notices_(notices),
        sources_(name, given_unit_keys(overrides), notices, accounts),
        account_(accounts.back()) {
    is_bare_fleet_ = kind_of(sources_.main()) != FileKind::settings;
    root_ = {.place = {sources_.main().name}};
    if (!is_bare_fleet_) {
      account_.kind = "a scenario";
      auto [file, context] = sources_.take_main(no_keys(), "");
      root_ = read_settings(std::move(file), context);
    }
    for (const Override& change : overrides) apply(change, root_);
  }

  Scenario read(const Scenario* deployed) {
    root_.check_format(kScenarioFormat);
    root_.table({"format", "title", "duration", "sample", "seed", "fleet", "unit", "plant",
                 "algorithm", "load", "network", "event", "expect", "grid"});
    const Value& fleet = fleet_table();
    read_algorithm_table(fleet);
    if (deployed != nullptr) {
      adopt(*deployed, fleet);
    } else {
      read_units(fleet);
    }
    read_run();
    const UnitIndex index(scenario_.units, std::move(other_names_));
    if (deployed == nullptr) {
      scenario_.graph = read_topology(fleet, index, grid_, sources_, notices_);
      read_initial(fleet);
      read_plants(fleet, index);
    }
    read_lines(root_, index, deployed, scenario_, notices_);
    read_losses(root_, index, sources_, deployed, scenario_, notices_);
    scenario_.load = read_load(root_, scenario_, index, sources_, notices_,
                               deployed != nullptr ? &deployed->load : nullptr);
    check_machines(root_, scenario_, notices_);
    doubt_timelines(root_, scenario_, index, notices_);
    const EventReader events(scenario_, index);
    scenario_.network = events.read_network(root_);
    scenario_.events = events.read_events(root_);
    read_expectations();
    note_late_events();
    if (!is_bare_fleet_) show();
    return std::move(scenario_);
  }

  Scenario read_algorithm_alone() {
    read_algorithm_table(fleet_table());
    return std::move(scenario_);
  }

 private:
  [[nodiscard]] const Value& fleet_table() const {
    return root_.table_at("fleet", {"units", "topology", "initial", "on_silence", "ramps"});
  }

  /// Agents that run cannot be given other costs, links or gains, so a difference is pointed out.
  void adopt(const Scenario& deployed, const Value& fleet) {
    if (is_bare_fleet_ || fleet.find("units") != nullptr || root_.find("unit") != nullptr)
      read_units(fleet, deployed.grid.has_value());
    const UnitIndex index(deployed.units);
    // A fleet that the first release deployed may have numbers where the file now gives names.
    for (const auto& [number, id] : std::exchange(other_names_, {}).ids_by_alias) {
      if (index.has(id) && !index.has(number)) other_names_.ids_by_alias[number] = id;
      for (Unit& unit : scenario_.units) {
        if (unit.id == id && !index.has(id) && index.has(number)) unit.id = number;
      }
    }
    std::map<std::size_t, Profile> profiles = deployed.pmax_profiles;
    for (std::size_t i = 0; i < scenario_.units.size(); ++i) {
      const Unit& unit = scenario_.units[i];
      const std::size_t place = index.find(unit.id, unit.place);
      if (scenario_.pmax_profiles.contains(i)) profiles[place] = scenario_.pmax_profiles[i];
      if (unit_toml(unit) != unit_toml(deployed.units[place])) {
        throw InputError(unit.place,
                         "unit " + in_quotes(unit.id) + " differs from the one that is deployed");
      }
    }
    const Algorithm& given = scenario_.algorithm;
    const Algorithm& running = deployed.algorithm;
    const bool differs =
        scenario_.is_centralized || given.mode != running.mode || given.gains != running.gains ||
        timing_toml(given) != timing_toml(running) || !asks_for_law_of(given, running);
    if (differs && root_.find("algorithm") != nullptr)
      root_.at("algorithm").fail("differs from the deployment's, which only `merit init` sets");
    if (given.on_silence != running.on_silence && fleet.find("on_silence") != nullptr) {
      fleet.at("on_silence").fail("differs from the deployment's, which only `merit init` sets");
    }
    compare_regulation(running.regulation, root_, given.regulation, notices_);
    if (const Value* topology = fleet.find("topology")) {
      if (topology->kind != Value::Kind::list)
        notices_.push_back(
            topology->place.say("the links are the deployment's, whatever this says"));
    }
    // A case has its units in its own order, and may have others.
    std::shared_ptr<Transmission> transmission;
    if (scenario_.transmission && scenario_.units.size() == deployed.units.size()) {
      transmission = std::make_shared<Transmission>(*scenario_.transmission);
      for (std::size_t i = 0; i < scenario_.units.size(); ++i)
        transmission->unit_bus[index.find(scenario_.units[i].id, {})] =
            scenario_.transmission->unit_bus[i];
    }
    scenario_ = {.units = deployed.units,
                 .plants = deployed.plants,
                 .graph = deployed.graph,
                 .initial_mw = deployed.initial_mw,
                 .algorithm = running,
                 .grid = scenario_.grid ? scenario_.grid : deployed.grid,
                 .pmax_profiles = std::move(profiles),
                 .transmission = std::move(transmission)};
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
    scenario_.title = title != nullptr ? title->text() : sources_.main().stem();
    if (!is_utf8(scenario_.title)) scenario_.title = "untitled";
    if (const Value* duration = root_.find("duration"))
      scenario_.duration_s = duration->number(kDurationRange);
    if (const Value* sample = root_.find("sample"))
      scenario_.sample_s = sample->number(kDurationRange);
    if (const Value* seed = root_.find("seed")) scenario_.seed = seed->whole_number({0, 0x1p63});
    scenario_.seed_law();
  }

  void read_algorithm_table(const Value& fleet) {
    const Value& table = root_.table_at("algorithm", {"law", "parameters", "gains", "tick",
                                                      "limits", "silence", "restore", "horizon"});
    scenario_.algorithm = read_algorithm(table, GainMode::automatic);
    scenario_.algorithm.on_silence = read_on_silence(fleet);
    const Value* law = table.find("law");
    scenario_.is_centralized = law != nullptr && law->text() == "centralized";
    read_law(
        table, [&](const Value& path) { return sources_.find_law(path); }, scenario_.algorithm,
        notices_);
    read_grid(root_, scenario_, notices_);
    if (scenario_.is_centralized && scenario_.algorithm.mode == GainMode::negotiated) {
      table.at("gains").fail("cannot be negotiated under the centralized law");
    }
  }

  void read_units(const Value& fleet, bool wants_turbines = false) {
    const Value* path = fleet.find("units");
    const auto& tables = root_.list_at("unit");
    const bool has_keys = path != nullptr && path->kind == Value::Kind::table;
    if (has_keys) check_unit_keys(*path);
    const bool names_file =
        path != nullptr && (!has_keys || path->find("file") != nullptr || !is_bare_fleet_);
    if (int{names_file} + int{!tables.empty()} + int{is_bare_fleet_} != 1) {
      throw InputError(path != nullptr ? path->place : root_.place,
                       "give the units in one way: a file as fleet.units, or [[unit]] tables");
    }
    if (tables.size() > kMostUnits)
      tables[kMostUnits].fail(fmt::format("passes the limit of {} units", kMostUnits));
    for (const Value& table : tables) {
      const Unit& unit = scenario_.units.emplace_back(read_unit(table, notices_));
      if (const Value* profile = table.find("pmax_profile"))
        scenario_.pmax_profiles[scenario_.units.size() - 1] =
            read_pmax_profile(*profile, unit, sources_, notices_);
    }
    const Value* ramps = fleet.find("ramps");
    const WantedColumns wanted{.ramps = ramps != nullptr && ramps->boolean(),
                               .turbines = scenario_.grid ||
                                           scenario_.algorithm.regulation.restore_s > 0 ||
                                           wants_turbines};
    if (!tables.empty()) return;

    auto [file, context] =
        names_file ? sources_.open(*path, "fleet.units", {"/generators.csv", "/gen.csv"})
                   : sources_.take_main(has_keys ? *path : no_keys(), "fleet.units");
    UnitList list;
    if (kind_of(file) == FileKind::matpower) {
      if (has_keys) path->table({"file", "member", "encoding", "infinity"});
      const Value* load = root_.find("load");
      Case matpower = read_case(
          std::move(file), context,
          {load != nullptr && load->kind == Value::Kind::table ? load->number_or("mw", 0) : 0,
           wanted.ramps, scenario_.has_lines()});
      if (matpower.transmission)
        scenario_.transmission = std::make_shared<Transmission>(std::move(*matpower.transmission));
      list = std::move(matpower.list);
      grid_ = std::move(matpower.grid);
    } else {
      list = read_unit_table(std::move(file), context, wanted);
    }
    scenario_.units = std::move(list.units);
    other_names_ = std::move(list.other_names);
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
        "expect", {"max_error_mw", "max_mismatch_mw", "max_settled_ticks", "guarantees",
                   "max_frequency_error_hz", "min_frequency_hz", "max_overload"});
    const auto limit = [&](std::string_view key) {
      const Value* value = table.find(key);
      return value != nullptr ? std::optional(value->number(kNotNegative)) : std::nullopt;
    };
    scenario_.expect = {limit("max_error_mw"), limit("max_mismatch_mw"),
                        limit("max_settled_ticks")};
    scenario_.expect.max_frequency_error_hz = limit("max_frequency_error_hz");
    scenario_.expect.min_frequency_hz = limit("min_frequency_hz");
    scenario_.expect.max_overload = limit("max_overload");
    if (scenario_.expect.max_overload && !scenario_.has_lines())
      table.at("max_overload").fail("needs grid.lines = true");
    const Value* guarantees = table.find("guarantees");
    scenario_.expect.guarantees = guarantees != nullptr && guarantees->boolean();
    if (scenario_.expect.guarantees &&
        (scenario_.is_centralized || scenario_.algorithm.mode == GainMode::fixed)) {
      guarantees->fail(
          "cannot be checked under the centralized law, nor with gains that are fixed");
    }
  }

  void note_late_events() {
    const auto end_s = scenario_.fixed_end_s();
    if (!end_s) return;
    const auto late =
        std::find_if(scenario_.events.begin(), scenario_.events.end(), [&](const Event& event) {
          return scenario_.tick_at(event.at_s) >= scenario_.tick_at(*end_s);
        });
    if (late == scenario_.events.end()) return;
    notices_.push_back(late->place.say(
        fmt::format("the run ends at {:g} s, before this event and any later ones", *end_s)));
  }

  void show() const {
    const ReadContext context(no_keys(), "", account_, notices_);
    context.note("title", scenario_.title);
    show_units(scenario_.units, context);
    context.note("links", fmt::format("{}, counting each direction", scenario_.graph.links.size()));
    if (scenario_.has_lines())
      context.note("grid", fmt::format("{} buses, {} lines", scenario_.transmission->buses.size(),
                                       scenario_.transmission->lines.size()));
    context.note("load at the start",
                 fmt::format("{:.10g} MW", scenario_.load.at(0, scenario_.load.mw)));
    if (const auto& profile = scenario_.load.profile)
      context.note("profile as played",
                   fmt::format("{} points over {:.10g} s", profile->points.size(),
                               profile->points.back().t_s));
    if (const auto& law = scenario_.algorithm.law)
      context.note("law", law->file ? law->file->path + ", whose code a run would run" : law->name);
    context.note("events", std::to_string(scenario_.events.size()));
  }

  Notices& notices_;
  Sources sources_;
  Account& account_;
  OtherNames other_names_;
  bool is_bare_fleet_ = false;
  Value root_;
  std::optional<Grid> grid_;
  Scenario scenario_;
};

}  // namespace

Scenario read_scenario(const std::string& name, const std::vector<Override>& overrides,
                       Notices& notices, const Scenario* deployed) {
  Accounts accounts;
  return within_memory(
      accounts, [&] { return ScenarioReader(name, overrides, notices, accounts).read(deployed); });
}

Scenario read_algorithm_of(const std::string& name, const std::vector<Override>& overrides,
                           Notices& notices) {
  Accounts accounts;
  return within_memory(accounts, [&] {
    return ScenarioReader(name, overrides, notices, accounts).read_algorithm_alone();
  });
}

Scenario read_scenario(const std::string& name, const std::vector<Override>& overrides,
                       Notices& notices, Accounts& accounts) {
  return within_memory(
      accounts, [&] { return ScenarioReader(name, overrides, notices, accounts).read(nullptr); });
}

}  // namespace merit
