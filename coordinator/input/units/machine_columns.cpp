#include "coordinator/input/units/machine_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/machine_keys.hpp"
#include "agent/config/text_file.hpp"

namespace merit {
namespace {

bool is_rate(Role role) {
  return role >= Role::ramp;
}

std::optional<Role> ramp_role_of(const Heading& heading) {
  const Words& words = heading.words;
  if (heading.is("ru ur rui uri")) return Role::ramp_up;
  if (heading.is("rd dr rdi dri")) return Role::ramp_down;
  // MATPOWER's RAMP_10 and RAMP_30 are reserves, and RAMP_Q is reactive.
  const bool is_reserve = heading.is("ramp10 ramp30") ||
                          (words.has_any("10 30") && heading.title.find('/') == std::string::npos);
  if (!words.has_any("*ramp gradient") || is_reserve ||
      words.has_any("*cost *price *start *shut *time *reserve q su sd"))
    return std::nullopt;
  const bool is_up = words.has_any("up *rampup upward increase");
  const bool is_down = words.has_any("dn *down decrease");
  if (is_up == is_down) return Role::ramp;
  return is_up ? Role::ramp_up : Role::ramp_down;
}

std::optional<Role> machine_role_of(const Heading& heading) {
  if (heading.is("h") || heading.words.has_any("inertia")) return Role::inertia;
  if (heading.is("r") || heading.words.has_any("droop")) return Role::droop;
  if (heading.is("tr trh") || heading.words.has_any("reheat")) return Role::reheat;
  if (heading.is("highpressure highpressurefraction fh fhp")) return Role::high_pressure;
  return ramp_role_of(heading);
}

std::optional<MachineScale> scale_of_unit(Role role, std::string_view unit) {
  return is_rate(role) ? rate_scale_of(unit) : turbine_scale_of(role, unit);
}

/// As in 5/10.
bool is_pair(std::string_view cell) {
  const std::size_t bar = cell.find('/');
  return bar != std::string_view::npos && looks_like_number(trimmed(cell.substr(0, bar))) &&
         looks_like_quantity(trimmed(cell.substr(bar + 1)));
}

std::string usual_unit(Role role) {
  return role == Role::inertia || role == Role::reheat ? "s" : "%";
}

bool is_wanted(Role role, WantedColumns wanted) {
  return role > Role::id && (is_rate(role) ? wanted.ramps : wanted.turbines);
}

}  // namespace

std::set<std::size_t> machine_columns_of(const Frame& frame, WantedColumns wanted) {
  std::set<std::size_t> columns;
  for (std::size_t column = 0; column < frame.width(); ++column) {
    const auto role = machine_role_of(frame.heading(column));
    if (role && is_wanted(*role, wanted)) columns.insert(column);
  }
  return columns;
}

MachineColumns::MachineColumns(const Frame& frame, const UnitColumns& columns, WantedColumns wanted)
    : frame_(frame), columns_(find_columns(columns, wanted)) {
  if (!columns_.empty()) style_.emplace(frame, with_own(columns.numeric()));
  if (!wanted.ramps || wanted.may_lack_ramps ||
      (!columns_.empty() && is_rate(columns_.rbegin()->first)))
    return;
  frame.context().refuse(
      frame.line(),
      fmt::format("fleet.ramps is true, but no column among {} is a ramp rate; name one as {}",
                  frame.all_quoted(), frame.context().setting("columns.ramp", "TITLE")));
}

std::vector<std::size_t> MachineColumns::with_own(std::vector<std::size_t> numeric) const {
  for (const auto& [role, column] : columns_) numeric.push_back(column.place);
  return numeric;
}

std::map<Role, MachineColumns::Column> MachineColumns::find_columns(const UnitColumns& columns,
                                                                    WantedColumns wanted) const {
  const Value* given = frame_.context().key("columns");
  std::map<Role, Column> found;
  for (std::size_t column = 0; (wanted.ramps || wanted.turbines) && column < frame_.width();
       ++column) {
    const auto taken = std::find_if(columns.by_role.begin(), columns.by_role.end(),
                                    [&](const auto& entry) { return entry.second == column; });
    const bool is_taken = taken != columns.by_role.end();
    const auto role = is_taken ? taken->first : machine_role_of(frame_.heading(column));
    if (!role || !is_wanted(*role, wanted)) continue;
    if (!is_taken && given != nullptr && given->find(name_of(*role)) != nullptr) continue;
    if (found.contains(*role)) {
      frame_.context().refuse(
          frame_.line(),
          fmt::format("the columns {} and {} mean the same; keep one, or choose as with {}",
                      frame_.quoted(found[*role].place), frame_.quoted(column),
                      frame_.setting(fmt::format("columns.{}", name_of(*role)), column)));
    }
    found[*role] = {column, scale_of(*role, column)};
  }
  return found;
}

MachineScale MachineColumns::scale_of(Role role, std::size_t column) const {
  const Value* measures = frame_.context().key("measures");
  const Value* given = measures != nullptr ? measures->find(name_of(role)) : nullptr;
  MachineScale scale;
  if (given == nullptr) {
    scale = is_rate(role) ? stated_rate_scale(role, column) : stated_turbine_scale(role, column);
  } else if (given->kind != Value::Kind::text) {
    scale = {given->number(kPositive)};
  } else if (const auto named = scale_of_unit(role, given->text())) {
    scale = *named;
  } else {
    given->fail(fmt::format(
        "must be a factor, or a unit such as {}",
        is_rate(role) ? R"("MW/min", "MW/h" or "%/min")" : in_quotes(usual_unit(role))));
  }
  const std::string_view unit = scale.pmax_power > 0   ? "Pmax/min"
                                : scale.pmax_power < 0 ? "MW s"
                                : is_rate(role)        ? "MW/min"
                                                       : "";
  frame_.use(column, std::string(name_of(role)), std::string(unit), scale.factor);
  return scale;
}

MachineScale MachineColumns::stated_rate_scale(Role role, std::size_t column) const {
  const ReadContext& context = frame_.context();
  const Heading& heading = frame_.heading(column);
  const std::string text = fmt::format("{} [{}] [{}]", heading.title,
                                       heading.below.empty() ? heading.unit : heading.below,
                                       unit_in_cell(frame_[0][column]));
  if (const auto scale = rate_scale_of(text)) return *scale;
  const std::string overruling = context.setting(fmt::format("measures.{}", name_of(role)), "MW/h");
  if (heading.is("ramplimitup ramplimitdown")) {
    context.warn(
        frame_.line(),
        fmt::format(
            "{} is taken as PyPSA's share of Pmax in an hour; a key such as {} overrules that",
            frame_.quoted(column), overruling));
    return {1 / kSecondsInMinute, 1};
  }
  if (heading.measure || is_percent(text) || text.find('/') != std::string::npos) {
    context.refuse(frame_.line(),
                   fmt::format("{} does not say how much in what time; give its unit as with {}",
                               frame_.quoted(column), overruling));
  }
  if (!heading.is("rampagc")) {
    context.warn(frame_.line(),
                 fmt::format("{} is taken as MW/min; a key such as {} overrules that",
                             frame_.quoted(column), overruling));
  }
  return {};
}

MachineScale MachineColumns::stated_turbine_scale(Role role, std::size_t column) const {
  const Heading& heading = frame_.heading(column);
  // A row above or below the titles may have given the unit.
  const bool is_below = is_percent(heading.below) || !squeezed(heading.below).empty();
  const bool is_apart = folded(heading.title).find(heading.unit) == std::string::npos ||
                        (!heading.unit.empty() && heading.words.all().size() == 1);
  auto scale = turbine_scale_in_title(role, heading.title);
  if (scale && (is_below || is_apart))
    scale = turbine_scale_of(role, is_below ? heading.below : heading.unit);
  if (scale) return *scale;
  const ReadContext& context = frame_.context();
  context.refuse(
      frame_.line(),
      fmt::format("{} is in no unit that the {} can have; give its unit or a factor as with {}, or "
                  "leave it out with {}",
                  frame_.quoted(column), name_of(role),
                  context.setting(fmt::format("measures.{}", name_of(role)), usual_unit(role)),
                  context.setting(fmt::format("columns.{} = false", name_of(role)))));
}

std::optional<double> MachineColumns::find(const Row& row, Role role, double pmax_mw) {
  const auto found = columns_.find(role);
  if (found == columns_.end() || !style_) return std::nullopt;
  const std::string_view cell = row[found->second.place];
  if (is_missing(cell) || (is_rate(role) && parse_plain_number(cell) == INFINITY))
    return std::nullopt;
  if (is_rate(role) && is_pair(cell)) {
    frame_.context().refuse(
        row.line(),
        fmt::format(
            "{} is {}, which may be a fraction or two rates; give up and down a column each",
            frame_.quoted(found->second.place), in_quotes(cell)));
  }
  const auto [number, own] = style_->quantity(row, found->second.place);
  MachineScale scale = found->second.scale;
  if (own != nullptr) {
    const auto stated = scale_of_unit(role, unit_in_cell(cell));
    if (!stated && !is_rate(role))
      frame_.context().refuse(row.line(), fmt::format("{} is in no unit that the {} can have",
                                                      in_quotes(cell), name_of(role)));
    scale = stated.value_or(scale);
  }
  if (scale.pmax_power < 0 && pmax_mw <= 0) return 0;
  return scaled(number, scale.factor) * std::pow(pmax_mw, scale.pmax_power);
}

std::optional<double> MachineColumns::find_rate(const Row& row, Role role, double pmax_mw) {
  const auto rate = find(row, role, pmax_mw);
  if (!rate) return std::nullopt;
  if (*rate == 0 && pmax_mw != 0) zero_rates_.add(row.line());
  if (*rate < 0 && role != Role::ramp_down)
    frame_.context().refuse(row.line(),
                            frame_.quoted(columns_.at(role).place) + " is a negative ramp rate");
  return *rate != 0 ? std::optional(kPositive.clamp(std::abs(*rate))) : std::nullopt;
}

Machine MachineColumns::read(const Row& row, Interval limits_mw) {
  Machine machine;
  if (columns_.empty()) return machine;
  for (std::size_t i = 0; i < kTurbineKeys.size(); ++i) {
    const TurbineKey& key = kTurbineKeys[i];
    const auto role = static_cast<Role>(static_cast<std::size_t>(Role::inertia) + i);
    const auto value = machine.turbine.*key.field = find(row, role, limits_mw.high);
    if (!value || key.allowed.distance_to(*value) == 0) continue;
    frame_.context().refuse(row.line(),
                            fmt::format("{} is {:g}, but the {} must be from {:g} to {:g}",
                                        frame_.quoted(columns_.at(role).place), *value, key.name,
                                        key.allowed.low, key.allowed.high));
  }
  if (!doubt_about_droop(machine.turbine.droop.value_or(0)).empty()) large_droops_.add(row.line());
  if (is_doubtful_inertia(machine.turbine.inertia_s.value_or(0))) large_inertias_.add(row.line());
  const double pmax_mw = std::max(limits_mw.high, -limits_mw.low);
  const auto both = find_rate(row, Role::ramp, pmax_mw);
  const auto down = find_rate(row, Role::ramp_down, pmax_mw);
  const auto up = find_rate(row, Role::ramp_up, pmax_mw);
  if (both || down || up)
    machine.ramp = {down.value_or(both.value_or(kLargestNumber)),
                    up.value_or(both.value_or(kLargestNumber))};
  return machine;
}

void MachineColumns::tell_doubts() const {
  const ReadContext& context = frame_.context();
  if (!zero_rates_.empty())
    context.warn(zero_rates_.first[0],
                 "a ramp rate of 0 is taken as no limit, on " + zero_rates_.text());
  if (!large_inertias_.empty())
    context.warn(large_inertias_.first[0],
                 fmt::format("on {}, {}", large_inertias_.text(), kDoubtAboutInertia));
  const bool has_up = columns_.contains(Role::ramp_up);
  if (has_up != columns_.contains(Role::ramp_down) && !columns_.contains(Role::ramp)) {
    const std::size_t column = columns_.at(has_up ? Role::ramp_up : Role::ramp_down).place;
    context.warn(
        frame_.line(),
        fmt::format("no column limits the ramp {}; {} uses {} both ways", has_up ? "down" : "up",
                    frame_.setting("columns.ramp", column), frame_.quoted(column)));
  }
  if (!large_droops_.empty()) {
    context.warn(large_droops_.first[0],
                 fmt::format("the droop is 100% or more on {}; if it is in per cent, set {}",
                             large_droops_.text(), context.setting("measures.droop", "%")));
  }
}

}  // namespace merit
