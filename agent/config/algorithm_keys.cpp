#include "agent/config/algorithm_keys.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace merit {
namespace {

constexpr Interval kTickRange{1e-4, 60};
constexpr Interval kSilenceRange{0.01, 3600};
constexpr Interval kGainRange{1e-30, 1e30};

/// The dispatch needs some ticks to follow, however long a tick is.
double read_time_constant(const Value& table, std::string_view key, double least_ticks,
                          double tick_s) {
  const double seconds = table.number_or(key, 0, {0, 1e6});
  if (seconds > 0 && seconds < least_ticks * tick_s * (1 - 1e-9)) {
    table.at(key).fail(fmt::format("is {:g} s, but must be {:g} ticks or more, which is {:g} s",
                                   seconds, least_ticks, least_ticks * tick_s));
  }
  return seconds;
}

}  // namespace

Gains read_gains(const Value& table) {
  table.table({"nu1", "nu2", "alpha", "beta", "epsilon", "kappa"});
  return {.nu1 = table.at("nu1").number(kGainRange),
          .nu2 = table.at("nu2").number(kGainRange),
          .alpha = table.at("alpha").number(kGainRange),
          .beta = table.at("beta").number(kGainRange),
          .epsilon = table.at("epsilon").number(kGainRange),
          .kappa = table.number_or("kappa", 1, kGainRange)};
}

Algorithm read_algorithm(const Value& table, GainMode default_mode) {
  Algorithm algorithm{.mode = default_mode};
  algorithm.tick_s = table.number_or("tick", algorithm.tick_s, kTickRange);
  algorithm.silence_s = table.number_or("silence", algorithm.silence_s, kSilenceRange);
  algorithm.regulation.restore_s = read_time_constant(table, "restore", 10, algorithm.tick_s);
  algorithm.regulation.horizon_s = read_time_constant(table, "horizon", 10, algorithm.tick_s);
  if (const Value* limits = table.find("limits")) {
    algorithm.hard_limits = limits->choice({"hard", "penalty"}) == 0;
  }
  const Value* gains = table.find("gains");
  if (gains == nullptr) return algorithm;
  if (gains->kind == Value::Kind::table) {
    algorithm.mode = GainMode::fixed;
    algorithm.gains = read_gains(*gains);
  } else {
    // In the order of GainMode.
    algorithm.mode = static_cast<GainMode>(gains->choice({"paper", "auto", "negotiated"}));
    if (algorithm.mode == GainMode::fixed) algorithm.gains = kPaperGains;
  }
  return algorithm;
}

OnSilence read_on_silence(const Value& table) {
  const Value* value = table.find("on_silence");
  return value != nullptr && value->choice({"trip", "hold"}) == 1 ? OnSilence::hold
                                                                  : OnSilence::trip;
}

std::string gains_toml(const Gains& gains) {
  return fmt::format("{{ nu1 = {}, nu2 = {}, alpha = {}, beta = {}, epsilon = {}, kappa = {} }}",
                     gains.nu1, gains.nu2, gains.alpha, gains.beta, gains.epsilon, gains.kappa);
}

std::string timing_toml(const Algorithm& algorithm) {
  return fmt::format("tick = {}\nsilence = {}\nlimits = \"{}\"\n", algorithm.tick_s,
                     algorithm.silence_s, algorithm.hard_limits ? "hard" : "penalty");
}

std::string regulation_toml(const Regulation& regulation) {
  const auto line = [](std::string_view key, double seconds) {
    return seconds > 0 ? fmt::format("{} = {}\n", key, seconds) : "";
  };
  return line("restore", regulation.restore_s) + line("horizon", regulation.horizon_s);
}

std::string on_silence_toml(OnSilence on_silence) {
  return fmt::format("on_silence = \"{}\"\n", on_silence == OnSilence::hold ? "hold" : "trip");
}

}  // namespace merit
