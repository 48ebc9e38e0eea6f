#include "agent/config/plant_keys.hpp"

#include <fmt/core.h>

#include <cmath>

#include "agent/config/agent_config.hpp"
#include "agent/config/toml.hpp"

namespace merit {
namespace {

// In the order of their enums.
constexpr std::array kTables{"holding", "input", "coil", "discrete"};
constexpr std::array kTypes{"uint16", "int16", "uint32", "int32", "float32", "float64"};
constexpr Interval kSeconds{0.001, 3600};

Register read_register(const Value& table, Register given) {
  table.table({"register", "table", "type", "word_order", "scale"});
  if (const Value* kind = table.find("table")) {
    given.table = static_cast<ModbusTable>(kind->choice({"holding", "input", "coil", "discrete"}));
  }
  if (const Value* type = table.find("type")) {
    given.type = static_cast<RegisterType>(
        type->choice({"uint16", "int16", "uint32", "int32", "float32", "float64"}));
  }
  if (const Value* order = table.find("word_order"))
    given.has_high_word_first = order->choice({"big", "little"}) == 0;
  given.scale = table.number_or("scale", 1, kPositive);
  given.address =
      static_cast<std::uint16_t>(table.at("register").whole_number({0, 65'536.0 - given.width()}));
  return given;
}

std::string register_line(std::string_view key, const Register& source) {
  return fmt::format(
      "{} = {{ register = {}, table = \"{}\", type = \"{}\", word_order = \"{}\", scale = {} }}\n",
      key, source.address, kTables[static_cast<std::size_t>(source.table)],
      kTypes[static_cast<std::size_t>(source.type)], source.has_high_word_first ? "big" : "little",
      source.scale);
}

std::optional<Register> read_number_register(const Value& table, std::string_view key) {
  const Value* value = table.find(key);
  if (value == nullptr) return std::nullopt;
  const Register source = read_register(*value, {});
  if (source.is_bit()) value->fail("must be a holding or an input register");
  return source;
}

void read_rules(const Value& table, PlantSettings& plant) {
  if (const Value* function = table.find("function")) {
    plant.write_function = static_cast<int>(function->whole_number({0, 255}));
    if (plant.write_function != kWriteOneRegister && plant.write_function != kWriteManyRegisters)
      function->fail("must be 6 or 16");
  }
  if (const Value* reads_back = table.find("read_back")) {
    plant.reads_back = reads_back->boolean();
    if (!plant.reads_back && plant.ramp_mw_per_s)
      reads_back->fail("cannot be false with a ramp, which starts from what the register holds");
  }
  if (const Value* tolerance = table.find("tolerance"))
    plant.tolerance_mw = tolerance->number(kPositive);
  if (const Value* most = table.find("max_load")) plant.max_load_mw = most->number(kPositive);
}

}  // namespace

PlantSettings read_plant(const Value& table, Interval limits_mw, const Value& fleet_table) {
  table.table({"unit", "address", "device", "period", "timeout", "patience", "ramp", "when_out",
               "setpoint", "load", "available", "output", "function", "read_back", "tolerance",
               "max_load", "frequency"});
  if (fleet_table.find("on_silence") == nullptr) {
    table.fail(
        "needs on_silence to be stated: \"trip\" if a generator stops with its agent, \"hold\" if "
        "it keeps its set-point");
  }
  PlantSettings plant{.address = read_address(table.at("address")),
                      .setpoint = read_register(table.at("setpoint"), {})};
  if (const Value* device = table.find("device")) {
    plant.device = static_cast<int>(device->whole_number({0, 255}));
    if (plant.device > 247 && plant.device != 255) device->fail("must be from 0 to 247, or 255");
  }
  plant.period_s = table.number_or("period", plant.period_s, kSeconds);
  plant.timeout_s = table.number_or("timeout", plant.timeout_s, kSeconds);
  plant.patience_s = table.number_or("patience", plant.patience_s, kPositive);
  if (plant.patience_s <= plant.period_s) table.fail("needs a patience longer than its period");
  if (const Value* ramp = table.find("ramp")) plant.ramp_mw_per_s = ramp->number(kPositive);
  if (const Value* when_out = table.find("when_out"))
    plant.holds_when_out = when_out->choice({"zero", "hold"}) == 1;
  read_rules(table, plant);
  plant.load = read_number_register(table, "load");
  plant.output = read_number_register(table, "output");
  plant.frequency = read_number_register(table, "frequency");
  if (const Value* flag = table.find("available")) {
    plant.available =
        read_register(*flag, {.table = ModbusTable::coil, .type = RegisterType::uint16});
  }

  const Register& setpoint = plant.setpoint;
  if (setpoint.table != ModbusTable::holding)
    table.at("setpoint").fail("must be a holding register");
  for (const double mw : {limits_mw.low, limits_mw.high}) {
    if (std::abs(setpoint.decode(setpoint.encode(mw)) - mw) >
        setpoint.scale + 1e-6 * std::abs(mw)) {
      table.at("setpoint")
          .fail(fmt::format("cannot hold {:g} MW; choose a wider type or a larger scale", mw));
    }
  }
  return plant;
}

std::string plant_toml(const PlantSettings& plant) {
  std::string text = fmt::format(
      "address = {}\ndevice = {}\nperiod = {}\ntimeout = {}\npatience = {}\nwhen_out = \"{}\"\n",
      toml_text(plant.address.text()), plant.device, plant.period_s, plant.timeout_s,
      plant.patience_s, plant.holds_when_out ? "hold" : "zero");
  if (plant.ramp_mw_per_s) text += fmt::format("ramp = {}\n", *plant.ramp_mw_per_s);
  if (plant.write_function) text += fmt::format("function = {}\n", *plant.write_function);
  if (!plant.reads_back) text += "read_back = false\n";
  if (plant.tolerance_mw) text += fmt::format("tolerance = {}\n", *plant.tolerance_mw);
  if (plant.max_load_mw) text += fmt::format("max_load = {}\n", *plant.max_load_mw);
  text += register_line("setpoint", plant.setpoint);
  if (plant.output) text += register_line("output", *plant.output);
  if (plant.frequency) text += register_line("frequency", *plant.frequency);
  if (plant.load) text += register_line("load", *plant.load);
  if (plant.available) text += register_line("available", *plant.available);
  return text;
}

}  // namespace merit
