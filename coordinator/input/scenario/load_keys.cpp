#include "coordinator/input/scenario/load_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/input/load/load_series.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {
namespace {

std::vector<LoadPoint> inline_points(const Value& list) {
  std::vector<LoadPoint> points;
  for (const Value& item : list.list()) {
    const auto pair = item.numbers();
    if (pair.size() != 2 || pair[0] < 0 || (!points.empty() && pair[0] <= points.back().t_s)) {
      item.fail("must hold pairs of [seconds, MW] in order of time");
    }
    points.push_back({pair[0], pair[1]});
  }
  if (points.size() < 2) list.fail("needs two points or more");
  return points;
}

Interval range_of(const Profile& profile) {
  const auto [lowest, highest] = std::minmax_element(
      profile.points.begin(), profile.points.end(),
      [](const LoadPoint& one, const LoadPoint& other) { return one.mw < other.mw; });
  return {lowest->mw, highest->mw};
}

/// Scales the peak to 90% of the way from the fleet's minimum to its capacity. If the trough
/// then lies below 10% of the way, the curve is squeezed between the two instead.
void fit(Profile& profile, Interval capacity_mw) {
  const double margin_mw = 0.1 * capacity_mw.width();
  const Interval room_mw{capacity_mw.low + margin_mw, capacity_mw.high - margin_mw};
  const Interval given = range_of(profile);
  const double trough_mw =
      given.high > 0 ? std::max(given.low / given.high * room_mw.high, room_mw.low) : room_mw.low;
  for (LoadPoint& point : profile.points) {
    point.mw = std::lerp(trough_mw, room_mw.high,
                         given.width() > 0 ? (point.mw - given.low) / given.width() : 1);
  }
}

bool is_to_fit(const Value& table) {
  const Value* scale = table.find("scale");
  return scale != nullptr && scale->kind == Value::Kind::text && scale->choice({"fit"}) == 0;
}

/// In the run's time and in MW, but not fitted.
Profile read_points(const Value& table, const std::string& key_path, Subject subject,
                    const Sources& sources, Notices& notices) {
  check_profile_keys(table);
  const bool has_steps = is_stepped(table.find("interpolation"));
  LoadSeries series;
  if (const Value* points = table.find("points")) {
    table.table({"points", "speedup", "scale", "interpolation"});
    series.profile = {inline_points(*points), has_steps};
  } else {
    auto [file, context] = sources.open(table, key_path);
    series = read_load_series(std::move(file), context, subject);
  }
  Profile& profile = series.profile;

  const double speedup = table.number_or("speedup", 1, {1e-6, 1e9});
  const Value* scale = table.find("scale");
  double factor = is_to_fit(table) ? 1 : table.number_or("scale", 1, kPositive);
  if (scale != nullptr && factor != 1 && std::abs(factor / series.new_factor - 1) < 1e-9) {
    notices.push_back(
        scale->place.say(fmt::format("scale = {:g} is the conversion to MW that the file's unit "
                                     "already gets, so it is not made twice; to have both, "
                                     "set {}.unit",
                                     factor, key_path)));
    factor = 1;
  }
  for (LoadPoint& point : profile.points) point = {point.t_s / speedup, point.mw * factor};
  return std::move(profile);
}

Profile read_profile(const Value& table, Interval capacity_mw, const Sources& sources,
                     Notices& notices) {
  Profile profile = read_points(table, "load.profile", Subject::load, sources, notices);
  if (is_to_fit(table)) fit(profile, capacity_mw);
  const Interval range = range_of(profile);
  if (std::max(-range.low, range.high) > kLargestNumber) table.fail("passes 1e15 MW");
  if (range.low < capacity_mw.low || range.high > capacity_mw.high) {
    notices.push_back(
        table.place.say(fmt::format("the profile spans {:g} to {:g} MW, but the fleet only {:g} to "
                                    "{:g}; scale = \"fit\" would fit it",
                                    range.low, range.high, capacity_mw.low, capacity_mw.high)));
  }
  return profile;
}

Sine read_sine(const Value& table) {
  return {table.at("amplitude").number(), table.at("omega").number(kPositive)};
}

}  // namespace

Profile read_pmax_profile(const Value& table, const Unit& unit, const Sources& sources,
                          Notices& notices) {
  Profile profile = read_points(table, "pmax_profile", Subject::supply, sources, notices);
  const double pmax_mw = std::max(unit.generator.limits_mw().high, 0.0);
  const Interval range = range_of(profile);
  const double factor = is_to_fit(table) && range.high > 0 ? pmax_mw / range.high : 1;
  for (LoadPoint& point : profile.points) point.mw = std::clamp(factor * point.mw, 0.0, pmax_mw);
  const auto tell = [&](std::string_view what) {
    notices.push_back(table.place.say(
        fmt::format("the profile spans {:g} to {:g} MW, and unit {} has a Pmax of {:g}; {}",
                    range.low, range.high, in_quotes(unit.id), pmax_mw, what)));
  };
  if (range.low < 0 || (factor == 1 && range.high > pmax_mw)) {
    tell(
        "what lies above that or below 0 is cut off, and scale = \"fit\" would make the peak Pmax");
  } else if (table.find("scale") == nullptr && table.find("points") == nullptr && range.high <= 1 &&
             pmax_mw >= 2) {
    tell(fmt::format("if those are shares of Pmax, set pmax_profile.scale = {:g}", pmax_mw));
  }
  return profile;
}

Load read_load(const Value& root, const Scenario& scenario, const UnitIndex& index,
               const Sources& sources, Notices& notices, const Load* deployed) {
  const Value& table =
      root.table_at("load", {"mw", "known_to", "sine", "bursts", "profile", "metered"});
  const std::vector<Unit>& units = scenario.units;
  const Interval capacity_mw = capacity_of(units);
  double own_mw = 0;
  double own_magnitude_mw = 0;
  bool has_own = false;
  for (const Unit& unit : units) {
    own_mw += unit.load_mw.value_or(0);
    own_magnitude_mw += std::abs(unit.load_mw.value_or(0));
    has_own = has_own || unit.load_mw;
  }

  // A case gives its units their loads from its buses. In a grid that is written out, they may
  // differ.
  const double buses_mw = scenario.transmission ? scenario.transmission->load_mw() : own_mw;
  const bool is_by_buses = std::abs(buses_mw - own_mw) > 1e-9 * own_magnitude_mw;
  const double usual_mw = is_by_buses ? buses_mw : own_mw;
  if (is_by_buses && has_own && deployed == nullptr && table.find("mw") == nullptr)
    notices.push_back(root.place.say(fmt::format(
        "the load is the buses' {:g} MW; the units' own loads only say who knows which part",
        buses_mw)));
  Load load{.mw = table.number_or("mw", deployed != nullptr ? deployed->mw : usual_mw)};
  if (const Value* known_to = table.find("known_to")) {
    load.known_to = index.find(*known_to);
    if (deployed != nullptr && load.known_to != deployed->known_to)
      known_to->fail("differs from the deployment's");
  } else if (deployed != nullptr) {
    load.known_to = deployed->known_to;
  } else if (std::abs(own_mw) <= 1e-9 * own_magnitude_mw) {
    load.known_to = 0;  // Loads that add up to nothing cannot be scaled.
  }
  const Value* metered = table.find("metered");
  load.is_metered =
      metered != nullptr ? metered->boolean() : deployed == nullptr || deployed->is_metered;
  if (const Value* sine = table.find("sine"))
    load.sine = read_sine(sine->table({"amplitude", "omega"}));
  if (const Value* bursts = table.find("bursts")) {
    bursts->table({"amplitude", "omega", "every", "decay"});
    load.bursts = {read_sine(*bursts), bursts->at("every").number(kPositive),
                   bursts->at("decay").number(kPositive)};
  }
  if (const Value* profile = table.find("profile")) {
    if (const Value* mw = table.find("mw"))
      mw->fail("cannot be set when the load follows a profile; use the profile's scale");
    load.profile = read_profile(*profile, capacity_mw, sources, notices);
    load.mw = load.profile->at(0);
  } else if (!has_own && !is_by_buses && deployed == nullptr && table.find("mw") == nullptr) {
    load.mw = capacity_mw.middle();
    notices.push_back(
        root.place.say(fmt::format("no load is given, so it is {:g} MW, the middle of the fleet's "
                                   "range; set it with --load MW or load.mw",
                                   load.mw)));
  }
  return load;
}

}  // namespace merit
