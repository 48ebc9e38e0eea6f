#include "coordinator/input/units/machine_measures.hpp"

#include <array>
#include <cstdlib>

#include "agent/model/machine.hpp"
#include "coordinator/input/measure/words.hpp"

namespace merit {
namespace {

struct TurbineMeasure {
  Role role;
  std::string_view spellings;  ///< with only letters and digits, and with the role's own symbols
  MachineScale scale;
};

constexpr std::array<TurbineMeasure, 9> kTurbineMeasures{{
    {Role::inertia, "s sec secs second seconds h pu mwsmva mwsecmva mwsmw mjmva mjmw kwskva", {}},
    {Role::inertia, "kws kj", {1e-3, -1}},
    {Role::inertia, "mws mwsec mvas mj", {1, -1}},
    {Role::inertia, "gws gwsec gvas gj", {1e3, -1}},
    {Role::droop, "pu share fraction r", {}},
    {Role::reheat, "s sec secs second seconds t tr trh", {}},
    {Role::reheat, "ms msec milliseconds", {1e-3}},
    {Role::reheat, "min minutes", {kSecondsInMinute}},
    {Role::high_pressure, "pu share fraction f fh fhp", {}},
}};

/// In minutes, as 5 for "MW/5min". 0 if the text names no time.
double interval_minutes(std::string_view text) {
  const Words words(folded(text));
  double minutes = 0;
  if (words.has_any("h hr hrs hour hours hourly *mwh *perhour")) minutes = kSecondsInMinute;
  if (words.has_any("s sec second seconds *persec")) minutes = 1 / kSecondsInMinute;
  if (words.has_any("min mins minute minutes *permin *mwmin")) minutes = 1;
  if (words.has_any("half *halfhour")) minutes /= 2;
  if (words.has_any("quarter *quarterhour")) minutes /= 4;
  const std::string spelling = folded(text);
  for (std::size_t at = 0; at < spelling.size(); ++at) {
    if (!is_digit(spelling[at])) continue;
    const std::size_t end =
        std::min(spelling.find_first_not_of("0123456789.,", at), spelling.size());
    const Words after(std::string_view(spelling).substr(end));
    const std::size_t next = spelling.find_first_not_of(" -_", end);
    std::string count = spelling.substr(at, end - at);
    replace_all(count, ",", ".");
    if (next < spelling.size() && is_ascii_letter(spelling[next]) &&
        is_one_of(after.all().front(),
                  "h hr hrs hour hours s sec second seconds min mins minute minutes"))
      return minutes * std::strtod(count.c_str(), nullptr);
    at = end;
  }
  return minutes;
}

/// The time that a rate is over. That of "Ramp (min)" is a duration, and "min/MW" is upside down.
double rate_minutes(std::string_view text) {
  std::size_t bar = text.find('/');
  if (bar == std::string_view::npos) {
    const bool is_rate =
        is_percent(text) ||
        Words(folded(text)).has_any("per hourly *perhour *permin *persec *mw *kw *gw pu share");
    return is_rate ? interval_minutes(text) : 0;
  }
  for (; bar != std::string_view::npos; bar = text.find('/', bar + 1)) {
    const std::string_view below =
        text.substr(bar + 1, text.find_first_of("/)]", bar + 1) - bar - 1);
    if (const double minutes = interval_minutes(below); minutes > 0) return minutes;
  }
  return 0;
}

}  // namespace

bool is_percent(std::string_view text) {
  return text.find('%') != std::string_view::npos || Words(text).has_any("pct percent percentage");
}

std::optional<MachineScale> rate_scale_of(std::string_view text) {
  const double minutes = rate_minutes(text);
  if (minutes == 0) return std::nullopt;
  const Words words(folded(text));
  if (is_percent(text)) return MachineScale{0.01 / minutes, 1};
  if (words.has_any("pu share") || folded(text).find("p.u") != std::string::npos)
    return MachineScale{1 / minutes, 1};
  return MachineScale{(words.has_any("*kw") ? 1e-3 : words.has_any("*gw") ? 1e3 : 1) / minutes};
}

std::optional<MachineScale> turbine_scale_of(Role role, std::string_view unit) {
  if (is_percent(unit)) {
    const bool is_share = role == Role::droop || role == Role::high_pressure;
    return is_share ? std::optional(MachineScale{0.01}) : std::nullopt;
  }
  std::string spelling = squeezed(unit);
  for (const char* dot : {"·", "⋅"}) replace_all(spelling, dot, "");
  if (spelling.empty()) return MachineScale{};
  for (const TurbineMeasure& measure : kTurbineMeasures) {
    if (measure.role == role && is_one_of(spelling, measure.spellings)) return measure.scale;
  }
  return std::nullopt;
}

std::optional<MachineScale> turbine_scale_in_title(Role role, std::string_view title) {
  const std::string text = folded(title);
  if (is_percent(text)) return turbine_scale_of(role, "%");
  // M is 2H, or that over the speed.
  if (role == Role::inertia &&
      (Words(text).has_any("m") || squeezed(text).find("2h") != std::string::npos))
    return std::nullopt;
  std::size_t open = text.find_first_of("([");
  if (open == std::string::npos) {
    const std::size_t last = text.find_last_of(" _,");
    if (last == std::string::npos) return MachineScale{};
    const auto scale = turbine_scale_of(role, text.substr(last + 1));
    if (scale || Words(text).has_any("*kg *hz *ohm *mw *kw *gw")) return scale;
    return MachineScale{};
  }
  MachineScale found;
  while (open != std::string::npos) {
    const std::size_t close = text.find_first_of(")]", open);
    const auto scale = turbine_scale_of(role, text.substr(open, close - open));
    if (!scale) return std::nullopt;
    if (scale->factor != 1 || scale->pmax_power != 0) found = *scale;
    open = text.find_first_of("([", close);
  }
  return found;
}

}  // namespace merit
