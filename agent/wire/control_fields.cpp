#include <merit/law.h>

#include <algorithm>
#include <cmath>

#include "agent/wire/fields.hpp"

namespace merit {
namespace {

constexpr double kLargestSetting = 1e15;
constexpr double kLongestDelaySeconds = 60;

void write_faults(const order::SetFaults& order, wire::SetFaults& out) {
  out.set_neighbour(order.neighbour);
  out.set_seed(order.seed);
  out.set_loss(order.faults.loss);
  out.set_burst(order.faults.burst);
  out.set_delay_s(order.faults.delay_s);
  out.set_jitter_s(order.faults.jitter_s);
  out.set_duplicate(order.faults.duplicate);
  out.set_reorder(order.faults.reorder);
  out.set_cut_state(order.faults.cut_state);
  out.set_cut_acknowledgement(order.faults.cut_acknowledgement);
}

using Numbers = google::protobuf::RepeatedField<double>;

void write_if_any(std::optional<double> number, Numbers* out) {
  if (number) out->Add(*number);
}

std::optional<double> read_if_any(const Numbers& in, RangeCheck& check,
                                  double lowest = -kLargestSetting) {
  return in.empty() ? std::nullopt : std::optional(check(in[0], lowest, kLargestSetting));
}

void write_measure(const order::Measure& order, wire::Measurement& out) {
  write_if_any(order.measurement.frequency_hz, out.mutable_frequency_hz());
  write_if_any(order.measurement.output_mw, out.mutable_output_mw());
  write_if_any(order.measurement.available_mw, out.mutable_available_mw());
  write_if_any(order.measurement.energy_mwh, out.mutable_energy_mwh());
  out.set_is_settling(order.measurement.is_settling);
  out.set_grid(order.grid);
}

order::Measure read_measure(const wire::Measurement& in, RangeCheck& check) {
  order::Measure order{{.frequency_hz = read_if_any(in.frequency_hz(), check, 0),
                        .output_mw = read_if_any(in.output_mw(), check),
                        .available_mw = read_if_any(in.available_mw(), check, 0),
                        .energy_mwh = read_if_any(in.energy_mwh(), check, 0),
                        .is_settling = in.is_settling()},
                       in.grid()};
  read_lines(in, check, order.measurement);
  return order;
}

void write_limits(const LimitChange& limits, wire::SetLimits& out) {
  write_if_any(limits.pmin_mw, out.mutable_pmin_mw());
  write_if_any(limits.pmax_mw, out.mutable_pmax_mw());
}

LimitChange read_limits(const wire::SetLimits& in, RangeCheck& check) {
  return {read_if_any(in.pmin_mw(), check), read_if_any(in.pmax_mw(), check)};
}

struct OrderWriter {
  wire::Command& out;

  void operator()(const order::Subscribe& order) const {
    out.mutable_subscribe()->set_every_ticks(order.every_ticks);
  }
  void operator()(const order::SetMode& order) const {
    out.set_set_mode(static_cast<wire::Mode>(order.mode));
  }
  void operator()(const order::Leave& /*order*/) const { out.set_leave(true); }
  void operator()(const order::Crash& order) const {
    out.set_crash(true);
    out.set_hangs_up(order.hangs_up);
  }
  void operator()(const order::DeclareTripped& order) const { out.set_declare_tripped(order.unit); }
  void operator()(const order::SetClockRate& order) const { out.set_set_clock_rate(order.rate); }
  void operator()(const order::SetLoad& order) const {
    out.mutable_set_load()->set_unit(order.unit);
    out.mutable_set_load()->set_mw(order.mw);
  }
  void operator()(const order::SetFaults& order) const {
    write_faults(order, *out.mutable_set_faults());
  }
  void operator()(const order::Measure& order) const {
    write_measure(order, *out.mutable_measure());
    write_lines(order.measurement, *out.mutable_measure());
  }
  void operator()(const order::SetLimits& order) const {
    write_limits(order.limits, *out.mutable_set_limits());
  }
  void operator()(const order::AddNeighbour& order) const {
    wire::AddNeighbour& neighbour = *out.mutable_add_neighbour();
    neighbour.set_id(order.settings.id);
    neighbour.set_address(order.contact.address);
    neighbour.set_public_key(order.contact.public_key);
    neighbour.set_hear_weight(order.settings.hear_weight);
    neighbour.set_send_weight(order.settings.send_weight);
  }
};

order::SetFaults read_faults(const wire::SetFaults& in, RangeCheck& check) {
  return {in.neighbour(),
          {.loss = check(in.loss(), 0, 1),
           .burst = std::max(check(in.burst(), 0, kLargestSetting), 1.0),
           .delay_s = check(in.delay_s(), 0, kLongestDelaySeconds),
           .jitter_s = check(in.jitter_s(), 0, kLongestDelaySeconds),
           .duplicate = check(in.duplicate(), 0, 1),
           .reorder = check(in.reorder(), 0, 1),
           .cut_state = in.cut_state(),
           .cut_acknowledgement = in.cut_acknowledgement()},
          in.seed()};
}

Mode read_mode(wire::Mode mode, RangeCheck& check) {
  const bool is_valid = wire::Mode_IsValid(mode);
  check.require(is_valid);
  return is_valid ? static_cast<Mode>(mode) : Mode::running;
}

Order read_order(const wire::Command& in, RangeCheck& check) {
  const wire::AddNeighbour& added = in.add_neighbour();
  switch (in.order_case()) {
    case wire::Command::kSubscribe:
      return order::Subscribe{std::max(in.subscribe().every_ticks(), 1U)};
    case wire::Command::kSetMode:
      return order::SetMode{read_mode(in.set_mode(), check)};
    case wire::Command::kSetLoad:
      return order::SetLoad{in.set_load().unit(),
                            check(in.set_load().mw(), -kLargestSetting, kLargestSetting)};
    case wire::Command::kDeclareTripped:
      return order::DeclareTripped{in.declare_tripped()};
    case wire::Command::kSetFaults:
      return read_faults(in.set_faults(), check);
    case wire::Command::kSetClockRate:
      return order::SetClockRate{check(in.set_clock_rate(), 0.1, 10)};
    case wire::Command::kAddNeighbour:
      return order::AddNeighbour{{added.id(), check(added.hear_weight(), 0, kLargestSetting),
                                  check(added.send_weight(), 0, kLargestSetting)},
                                 {added.address(), added.public_key()}};
    case wire::Command::kMeasure:
      check.require(in.measure().grid() != 0);
      return read_measure(in.measure(), check);
    case wire::Command::kSetLimits:
      return order::SetLimits{read_limits(in.set_limits(), check)};
    case wire::Command::kCrash:
      check.require(in.crash());
      return order::Crash{in.hangs_up()};
    default:
      check.require(in.leave());
      return order::Leave{};
  }
}

void write_standing(const StandingOrders& standing, wire::Standing& out) {
  out.set_mode(static_cast<wire::Mode>(standing.mode));
  out.set_awaits_orders(standing.awaits_orders);
  out.set_clock_rate(standing.clock_rate);
  for (const std::string& id : standing.neighbours) out.add_neighbours(id);
  for (const order::SetFaults& faults : standing.faults) write_faults(faults, *out.add_faults());
  out.set_settings_digest(standing.settings_digest);
  out.set_known_load_mw(standing.known_load_mw);
  if (standing.limits != LimitChange{}) write_limits(standing.limits, *out.mutable_limits());
}

StandingOrders read_standing(const wire::Standing& in, RangeCheck& check) {
  StandingOrders standing{.mode = read_mode(in.mode(), check),
                          .awaits_orders = in.awaits_orders(),
                          .clock_rate = check(in.clock_rate()),
                          .neighbours = {in.neighbours().begin(), in.neighbours().end()},
                          .settings_digest = in.settings_digest(),
                          .known_load_mw = check(in.known_load_mw()),
                          .limits = read_limits(in.limits(), check)};
  for (const wire::SetFaults& faults : in.faults())
    standing.faults.push_back(read_faults(faults, check));
  return standing;
}

void write_plant(const PlantReport& report, wire::Telemetry& telemetry) {
  telemetry.set_plant(report.state);
  wire::PlantReport& out = *telemetry.mutable_plant_report();
  out.set_condition(static_cast<wire::PlantCondition>(report.condition));
  out.set_is_present(report.is_present);
  out.set_is_following(report.is_following);
  out.set_is_stale(report.is_stale);
  out.set_is_stopped(report.is_stopped);
  write_if_any(report.written_mw, out.mutable_written_mw());
  write_if_any(report.measured_mw, out.mutable_measured_mw());
  write_if_any(report.load_mw, out.mutable_load_mw());
  write_if_any(report.frequency_hz, out.mutable_frequency_hz());
  if (!report.reach_mw) return;
  out.add_lowest_mw(report.reach_mw->low);
  out.add_highest_mw(report.reach_mw->high);
}

/// An agent of the first release has only a text for it.
PlantCondition condition_by_text(const std::string& state) {
  if (state == "ok") return PlantCondition::ok;
  if (state == "not reached yet") return PlantCondition::starting;
  return state == "unavailable" ? PlantCondition::unavailable : PlantCondition::silent;
}

PlantReport read_plant_report(const wire::Telemetry& telemetry, RangeCheck& check) {
  if (!telemetry.has_plant_report()) {
    return {.condition = condition_by_text(telemetry.plant()),
            .state = telemetry.plant(),
            .is_present = telemetry.mode() != wire::MODE_DORMANT,
            .is_following = true};
  }
  const wire::PlantReport& in = telemetry.plant_report();
  const auto first = [&](const auto& list) {
    return list.empty() ? std::nullopt : std::optional(check(list[0]));
  };
  // A later version may know more ways for a plant to fail.
  PlantReport report{.condition = wire::PlantCondition_IsValid(in.condition())
                                      ? static_cast<PlantCondition>(in.condition())
                                      : PlantCondition::bad_reading,
                     .state = telemetry.plant(),
                     .is_present = in.is_present(),
                     .is_following = in.is_following(),
                     .is_stale = in.is_stale(),
                     .written_mw = first(in.written_mw()),
                     .measured_mw = first(in.measured_mw()),
                     .load_mw = first(in.load_mw()),
                     .is_stopped = in.is_stopped(),
                     .frequency_hz = first(in.frequency_hz())};
  const auto lowest_mw = first(in.lowest_mw());
  const auto highest_mw = first(in.highest_mw());
  if (lowest_mw && highest_mw) report.reach_mw = {*lowest_mw, check(*highest_mw, *lowest_mw)};
  return report;
}

void write_law(const LawReport& report, wire::Telemetry& out) {
  for (const auto& [name, value] : report.records) {
    wire::Recorded& record = *out.add_records();
    record.set_name(name);
    if (!std::isnan(value)) record.add_value(value);
  }
  out.set_law_failure(report.failure);
}

LawReport read_law_report(const wire::Telemetry& in, RangeCheck& check) {
  check.require(in.records_size() <= MERIT_MOST_RECORDS);
  LawReport report{.failure = in.law_failure()};
  for (const wire::Recorded& record : in.records())
    report.records.push_back(
        {record.name(), record.value().empty() ? NAN : check(record.value(0))});
  return report;
}

}  // namespace

void write_command(const Command& command, wire::Command& out) {
  out.set_number(command.number);
  std::visit(OrderWriter{out}, command.order);
}

std::optional<Command> read_command(const wire::Command& in) {
  RangeCheck check;
  Command command{in.number(), read_order(in, check)};
  return check.passed() ? std::optional(std::move(command)) : std::nullopt;
}

void write_telemetry(const Telemetry& telemetry, wire::Telemetry& out) {
  out.set_unit(telemetry.unit);
  out.set_incarnation(telemetry.incarnation);
  out.set_mode(static_cast<wire::Mode>(telemetry.mode));
  out.set_confirmed(telemetry.confirmed);
  out.set_refusal(telemetry.refusal);
  if (telemetry.plant) write_plant(*telemetry.plant, out);
  if (telemetry.standing) write_standing(*telemetry.standing, *out.mutable_standing());
  write_law(telemetry.law, out);
  const AgentStatus& status = telemetry.status;
  out.set_setpoint_mw(status.setpoint_mw);
  out.set_p_mw(status.p_mw);
  out.set_zeta(status.zeta);
  out.set_z(status.z);
  out.set_v(status.v);
  out.set_load_mw(status.load_mw);
  out.set_adopted_mw(status.adopted_mw);
  out.set_h(status.h);
  out.set_round(status.round);
  out.set_island(status.island);
  out.set_links_down(status.links_down);
  out.set_is_rearranging(status.is_rearranging);
  out.set_is_beyond_capacity(status.is_beyond_capacity);
  out.set_is_leaving(status.is_leaving);
  out.set_trim_mw(status.trim_mw);
  if (telemetry.measured) write_measure(*telemetry.measured, *out.mutable_measured());
  write_lines(telemetry.line_prices, out);
  out.set_has_crashed(telemetry.has_crashed);
  const Counters& counters = telemetry.counters;
  out.set_ticks(counters.ticks);
  out.set_late_ticks(counters.late_ticks);
  out.set_sent(counters.sent);
  out.set_sent_bytes(counters.sent_bytes);
  out.set_received(counters.received);
  out.set_rejected(counters.rejected);
  out.set_lateness_p99_s(counters.lateness_p99_s);
  for (const LinkReport& link : telemetry.links) {
    wire::LinkReport& report = *out.add_links();
    report.set_neighbour(link.neighbour);
    report.set_is_heard(link.is_heard);
    report.set_is_listening(link.is_listening);
    report.set_delay_s(link.delay_s);
    report.set_has_left(link.has_left);
  }
}

std::optional<Telemetry> read_telemetry(const wire::Telemetry& in) {
  RangeCheck check;
  Telemetry telemetry{
      .unit = in.unit(),
      .incarnation = in.incarnation(),
      .mode = read_mode(in.mode(), check),
      .confirmed = in.confirmed(),
      .refusal = in.refusal(),
      .status = {check(in.setpoint_mw()), check(in.p_mw()), check(in.zeta()), check(in.z()),
                 check(in.v()), check(in.load_mw()), check(in.adopted_mw()), check(in.h()),
                 in.round(), in.island(), in.links_down(), in.is_rearranging(),
                 in.is_beyond_capacity(), in.is_leaving(), check(in.trim_mw())},
      .counters = {in.ticks(), in.late_ticks(), in.sent(), in.received(), in.rejected(),
                   check(in.lateness_p99_s()), in.sent_bytes()},
      .has_crashed = in.has_crashed(),
      .law = read_law_report(in, check)};
  if (!in.plant().empty()) telemetry.plant = read_plant_report(in, check);
  telemetry.line_prices = read_lines(in, check);
  if (in.has_measured()) telemetry.measured = read_measure(in.measured(), check);
  if (in.has_standing()) telemetry.standing = read_standing(in.standing(), check);
  for (const wire::LinkReport& link : in.links()) {
    telemetry.links.push_back({link.neighbour(), link.is_heard(), link.is_listening(),
                               check(link.delay_s()), link.has_left()});
  }
  return check.passed() ? std::optional(std::move(telemetry)) : std::nullopt;
}

}  // namespace merit
