#include "agent/config/machine_keys.hpp"

#include <fmt/core.h>

#include "agent/config/toml.hpp"

namespace merit {
namespace {

RampRates read_ramp_rates(const Value& value) {
  if (value.kind != Value::Kind::list) return {value.number(kPositive), value.number(kPositive)};
  if (value.list().size() != 2) value.fail("must be one rate, or two as [down, up]");
  return {value.list()[0].number(kPositive), value.list()[1].number(kPositive)};
}

Storage read_storage(const Value& table, Interval limits_mw) {
  table.table({"energy_mwh", "initial_mwh", "efficiency", "speedup"});
  if (limits_mw.distance_to(0) > 0)
    table.fail("needs a unit that can stand idle: pmin is minus its rate of charging, or 0");
  const double energy_mwh = table.at("energy_mwh").number(kPositive);
  return {.energy_mwh = energy_mwh,
          .initial_mwh = table.number_or("initial_mwh", energy_mwh / 2, {0, energy_mwh}),
          .efficiency = table.number_or("efficiency", 1, {0.01, 1}),
          .speedup = table.number_or("speedup", 1, {1e-6, 1e9})};
}

}  // namespace

std::string doubt_about_droop(double droop) {
  if (droop < 1 || droop > 100) return {};
  return fmt::format("a droop of {0:g} is {1:g}%; for {0:g}%, write {2:g}", droop, 100 * droop,
                     droop / 100);
}

bool is_doubtful_inertia(double inertia_s) {
  constexpr double kMostUsualSeconds = 20;
  return inertia_s > kMostUsualSeconds;
}

Turbine read_turbine(const Value& table, Notices& notices) {
  if (const Value* droop = table.find("droop")) {
    if (droop->number() == 0)
      droop->fail(
          "is 0, which is an endless gain; a unit with no governor has a huge one, such as 1e9");
    if (const std::string doubt = doubt_about_droop(droop->number()); !doubt.empty())
      notices.push_back(droop->place.say(doubt));
  }
  if (const Value* inertia = table.find("inertia");
      inertia != nullptr && is_doubtful_inertia(inertia->number()))
    notices.push_back(inertia->place.say(std::string(kDoubtAboutInertia)));
  Turbine turbine;
  for (const TurbineKey& key : kTurbineKeys) {
    if (const Value* value = table.find(key.name)) turbine.*key.field = value->number(key.allowed);
  }
  return turbine;
}

Machine read_machine(const Value& table, Interval limits_mw, Notices& notices) {
  Machine machine{read_turbine(table, notices)};
  if (const Value* ramp = table.find("ramp_mw_per_min")) machine.ramp = read_ramp_rates(*ramp);
  if (const Value* storage = table.find("storage"))
    machine.storage = read_storage(*storage, limits_mw);
  return machine;
}

std::string turbine_toml(const Turbine& turbine) {
  std::string text;
  for (const TurbineKey& key : kTurbineKeys) {
    if (const auto value = turbine.*key.field)
      text += fmt::format("{} = {}\n", key.name, toml_number(*value));
  }
  return text;
}

std::string machine_toml(const Machine& machine) {
  std::string text = turbine_toml(machine.turbine);
  if (const auto& ramp = machine.ramp)
    text +=
        "ramp_mw_per_min = " + toml_numbers({ramp->down_mw_per_min, ramp->up_mw_per_min}) + "\n";
  if (const auto& storage = machine.storage) {
    text += fmt::format(
        "storage = {{ energy_mwh = {}, initial_mwh = {}, efficiency = {}, speedup = {} }}\n",
        toml_number(storage->energy_mwh), toml_number(storage->initial_mwh),
        toml_number(storage->efficiency), toml_number(storage->speedup));
  }
  return text;
}

}  // namespace merit
