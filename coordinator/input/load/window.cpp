#include "coordinator/input/load/window.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/input/load/zone_sum.hpp"

namespace merit {
namespace {

double elapsed_at(const Value& end, const Series& series, const RowTimes& times) {
  if (end.kind == Value::Kind::number) return series.front().elapsed_s + end.number(kNotNegative);
  const auto stamp = parse_timestamp(end.text(), times.order);
  if (!stamp || stamp->has_date != times.is_calendar)
    end.fail("must be seconds, or a time like those of the file");
  const double written_s = stamp->wall_s - stamp->offset_s.value_or(0);
  const auto next = std::find_if(series.begin(), series.end() - 1, [&](const Reading& reading) {
    return reading.written_s >= written_s;
  });
  return written_s + next->elapsed_s - next->written_s;
}

}  // namespace

Interval window_of(const Series& series, const RowTimes& times, bool is_stepped,
                   const ReadContext& context) {
  const Value* from = context.key("from");
  const Value* to = context.key("to");
  const double first_s = series.front().elapsed_s;
  const double last_s = series.back().elapsed_s;
  // A window may overhang by a step, as a whole day of hourly values does.
  const double step_s = usual_step_s(series);
  const double from_s = from != nullptr ? elapsed_at(*from, series, times) : first_s;
  const double to_s =
      to != nullptr ? elapsed_at(*to, series, times) : last_s + (is_stepped ? step_s : 0);
  const std::string outside =
      fmt::format("is outside the file, which spans {:g} s{}", last_s - first_s,
                  times.is_calendar ? " from " + timestamp_text(series.front().written_s) : "");
  if (from != nullptr && (from_s < first_s - step_s || from_s >= last_s)) from->fail(outside);
  if (to != nullptr && to_s > last_s + step_s) to->fail(outside);
  if (to != nullptr && to_s <= from_s) to->fail("must be later than the start");
  if (to_s <= from_s)
    context.refuse(series.front().line, "a profile needs values at two times or more");
  return {from_s, to_s};
}

Profile profile_within(const Series& series, Interval window_s, bool is_stepped) {
  SeriesCursor cursor(series, is_stepped);
  Profile profile{{{0, cursor.mw_at(window_s.low)}}, is_stepped};
  const auto first = std::find_if(series.begin(), series.end() - 1, [&](const Reading& reading) {
    return reading.elapsed_s >= window_s.low;
  });
  profile.written_start_s = window_s.low + first->written_s - first->elapsed_s;
  if (window_s.width() >= series.back().elapsed_s - series.front().elapsed_s)
    profile.points.reserve(series.size() + 1);
  for (const Reading& reading : series) {
    if (reading.elapsed_s > window_s.low && reading.elapsed_s < window_s.high)
      profile.points.push_back({reading.elapsed_s - window_s.low, reading.mw});
  }
  profile.points.push_back(
      {window_s.width(), is_stepped ? profile.points.back().mw : cursor.mw_at(window_s.high)});
  return profile;
}

}  // namespace merit
