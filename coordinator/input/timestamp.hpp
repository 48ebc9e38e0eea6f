#pragma once

#include <optional>
#include <string_view>

namespace merit {

inline constexpr double kSecondsPerHour = 3600;
inline constexpr double kSecondsPerDay = 86'400;

struct Timestamp {
  double seconds = 0;  ///< since 1970 as the wall clock read, or in UTC if `has_offset`
  bool has_date = false;
  bool has_time = false;
  bool has_offset = false;
};

/// Reads a date, a time of day or both: 2021-03-14T02:00+01:00, 14.03.2021 02:00,
/// 3/14/2021 2:00:00 AM, 14-Mar-21 24:00, 20210314 and the like. Of a range, it reads the
/// start. `day_first` decides dates that neither start with the year nor name the month.
std::optional<Timestamp> parse_timestamp(std::string_view text, bool day_first);

/// Seconds since 1970 at the start of that day, if there is such a day.
std::optional<double> start_of_day(double year, double month, double day);

/// From 1 to 12.
unsigned month_of(double seconds);
/// Whether clocks could change near this local time: around the small hours of a Sunday.
bool is_clock_change_hour(double seconds);

}  // namespace merit
