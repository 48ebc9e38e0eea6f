#include "coordinator/input/scenario/timelines.hpp"

#include <fmt/core.h>

#include <cmath>

#include "coordinator/input/time/timestamp.hpp"

namespace merit {
namespace {

struct Timeline {
  std::string name;
  const Value* keys;
  double start_s;

  [[nodiscard]] double speedup() const { return keys->number_or("speedup", 1); }
};

/// Inline points are in the run's own time.
bool is_from_a_file(const Value* keys) {
  return keys != nullptr && keys->find("points") == nullptr;
}

void compare_timelines(const Timeline& first, const Timeline& other, Notices& notices) {
  // Series of different days are often played together on purpose.
  const double apart_s = std::remainder(other.start_s - first.start_s, kSecondsPerDay);
  if (std::abs(apart_s) >= 1) {
    notices.push_back(other.keys->place.say(fmt::format(
        "{} starts {:.3g} h {} in the day than {}, yet both start at time 0; the key 'from' starts "
        "a series later",
        other.name, std::abs(apart_s) / kSecondsPerHour, apart_s > 0 ? "later" : "earlier",
        first.name)));
  }
  if (other.speedup() == first.speedup()) return;
  notices.push_back(
      other.keys->place.say(fmt::format("{} has a speedup of {:g}, but {} has {:g}", other.name,
                                        other.speedup(), first.name, first.speedup())));
}

}  // namespace

void doubt_timelines(const Value& root, const Scenario& scenario, const UnitIndex& index,
                     Notices& notices) {
  if (!scenario.has_weather_or_storage()) return;
  std::vector<Timeline> series;
  std::vector<Timeline> batteries;
  const Value* load = root.find("load");
  const Value* profile = load != nullptr ? load->find("profile") : nullptr;
  if (is_from_a_file(profile) && scenario.load.profile)
    series.push_back({"the load", profile, scenario.load.profile->written_start_s});
  for (const Value& table : root.list_at("unit")) {
    const std::size_t unit = index.find(table.at("id"));
    const std::string id = in_quotes(scenario.units[unit].id);
    if (const Value* keys = table.find("pmax_profile"); is_from_a_file(keys))
      series.push_back(
          {"the weather of unit " + id, keys, scenario.pmax_profiles.at(unit).written_start_s});
    if (const Value* keys = table.find("storage");
        keys != nullptr && keys->find("speedup") == nullptr)
      batteries.push_back({"the storage of unit " + id, keys, 0});
  }
  if (series.empty()) return;
  for (const Timeline& other : series) compare_timelines(series.front(), other, notices);
  for (Timeline& battery : batteries) {
    battery.start_s = series.front().start_s;
    compare_timelines(series.front(), battery, notices);
  }
}

}  // namespace merit
