#include "coordinator/input/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/value.hpp"
#include "coordinator/input/number_style.hpp"
#include "coordinator/input/timestamp.hpp"

namespace merit {
namespace {

using Column = std::optional<std::size_t>;

class TimeReader {
 public:
  TimeReader(const Csv& csv, const CsvRow& header, std::span<const CsvRow> rows,
             const TimeOptions& options, Notices& notices)
      : csv_(csv), header_(header), rows_(rows), options_(options), notices_(notices) {}

  RowTimes read() {
    const Column year = named({"year", "yr", "yyyy"});
    const Column month = named({"month", "mon", "mm"});
    const Column day = named({"day", "dd"});
    hour_ = named({"hour", "hr", "hh", "he", "hourending", "hrend", "hourbeginning", "hourofday"});
    minute_ = named({"minute", "min"});
    period_ = named({"period", "interval", "settlementperiod"});
    const Column elapsed =
        named({"t", "time", "s", "sec", "seconds", "minutes", "hours", "h", "times", "ts", "timeh",
               "th", "timemin", "tmin", "elapsed", "datetime", "timestamp", "epoch", "unixtime"});
    find_stamps();

    if (options_.step_s) {
      for (std::size_t i = 0; i < rows_.size(); ++i)
        times_.seconds.push_back(static_cast<double>(i) * *options_.step_s);
    } else if (options_.column) {
      const std::size_t chosen = find_column(csv_, header_, *options_.column);
      times_.columns.push_back(chosen);
      stamp_in(chosen) ? read_stamps(chosen) : read_elapsed(chosen);
    } else if (stamp_ || clock_) {
      read_stamps(stamp_ ? *stamp_ : *clock_);
    } else if (year && month && day) {
      read_calendar(*year, *month, *day);
    } else if (elapsed || hour_ || minute_) {
      read_elapsed(elapsed.value_or(hour_.value_or(minute_.value_or(0))));
    } else {
      throw InputError(
          csv_.place(header_),
          fmt::format("found no times among {}; name their column with time_column, or "
                      "give the seconds between rows with step",
                      list_in_quotes(header_.cells)));
    }
    return std::move(times_);
  }

 private:
  /// A numeric column with one of these names.
  Column named(Value::Names names) {
    Column first;
    for (std::size_t column = 0; column < header_.cells.size(); ++column) {
      if (!Heading(header_[column]).is_any_of(names) || !looks_like_number(rows_.front()[column]))
        continue;
      times_.columns.push_back(column);
      if (!first) first = column;
    }
    return first;
  }

  [[nodiscard]] std::optional<Timestamp> stamp_in(std::size_t column) const {
    const std::string_view cell = rows_.front()[column];
    if (looks_like_number(cell) && Heading(header_[column]).name.find("date") == std::string::npos)
      return std::nullopt;
    const auto stamp = parse_timestamp(cell, true);
    return stamp ? stamp : parse_timestamp(cell, false);
  }

  [[nodiscard]] bool is_utc(std::size_t column) const {
    const std::string title = lower_case(header_[column]);
    return title.find("utc") != std::string::npos || title.find("gmt") != std::string::npos;
  }

  void find_stamps() {
    for (std::size_t column = 0; column < header_.cells.size(); ++column) {
      const auto stamp = stamp_in(column);
      if (!stamp) continue;
      times_.columns.push_back(column);
      Column& best = stamp->has_date ? stamp_ : clock_;
      if (!best || (is_utc(column) && !is_utc(*best))) best = column;
    }
  }

  [[nodiscard]] std::vector<double> numbers(std::size_t column) const {
    const NumberStyle style(csv_, rows_, {column});
    std::vector<double> result;
    for (const CsvRow& row : rows_) result.push_back(style.read(row, column, header_[column]));
    return result;
  }

  /// A date that has lost its format is the days since 1899, with the time as a fraction.
  bool read_spreadsheet_dates(std::size_t column) {
    constexpr double kDaysTo1970 = 25'569;
    constexpr Interval kLikelyDays{kDaysTo1970, 73'000};
    const auto days = numbers(column);
    if (days.size() < 2 || kLikelyDays.distance_to(days[0]) > 0 || std::abs(days[1] - days[0]) >= 1)
      return false;
    notices_.push_back(csv_.place(header_).say(
        in_quotes(header_[column]) +
        " is read as a spreadsheet's dates; name it seconds if it holds those"));
    for (const double day : days)
      times_.seconds.push_back(std::round((day - kDaysTo1970) * kSecondsPerDay));
    times_.is_calendar = times_.is_local = true;
    return true;
  }

  void read_elapsed(std::size_t column) {
    const Heading heading(header_[column]);
    const auto is = [&](Value::Names units) {
      return std::any_of(units.begin(), units.end(), [&](std::string_view unit) {
        return heading.unit == unit || heading.name == unit ||
               heading.name == "time" + std::string(unit) ||
               heading.name == "t" + std::string(unit);
      });
    };
    double scale_s = 1;
    if (column == hour_ || is({"h", "hr", "hrs", "hour", "hours"})) {
      scale_s = kSecondsPerHour;
    } else if (is({"min", "minute", "minutes"})) {
      scale_s = 60;
    } else if (is({"ms"})) {
      scale_s = 1e-3;
    } else if (is({"d", "day", "days"})) {
      scale_s = kSecondsPerDay;
    } else if (!is({"s", "sec", "seconds"}) && heading.name != "t") {
      if (read_spreadsheet_dates(column)) return;
      notices_.push_back(
          csv_.place(header_).say(in_quotes(header_[column]) + " is read as seconds"));
    }
    times_.seconds = numbers(column);
    for (double& time : times_.seconds) time *= scale_s;
    if (column == hour_ && minute_) add(numbers(*minute_), 60);
  }

  void read_calendar(std::size_t year, std::size_t month, std::size_t day) {
    const auto years = numbers(year);
    const auto months = numbers(month);
    const auto days = numbers(day);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const auto start = start_of_day(years[i], months[i], days[i]);
      if (!start) throw InputError(csv_.place(rows_[i]), "there is no such day");
      times_.seconds.push_back(*start);
    }
    times_.is_calendar = times_.is_local = true;
    add_time_of_day();
  }

  void add(const std::vector<double>& counts, double scale_s, double first = 0) {
    for (std::size_t i = 0; i < counts.size(); ++i)
      times_.seconds[i] += (counts[i] - first) * scale_s;
  }

  /// Adds a column of counts within a `whole_s`, each of which is as long as fits.
  void add_periods(std::size_t column, double whole_s) {
    const auto counts = numbers(column);
    const auto [lowest, highest] = std::minmax_element(counts.begin(), counts.end());
    const double first = *lowest < 1 ? 0 : 1;
    const double periods = *highest - first + 1;
    for (const double length_s : {3600.0, 1800.0, 900.0, 600.0, 300.0, 60.0}) {
      // The day on which summer time ends has an hour more.
      const double spare_s = periods * length_s - whole_s;
      if (spare_s == 0 || (whole_s == kSecondsPerDay && spare_s == kSecondsPerHour))
        return add(counts, length_s, first);
    }
    throw InputError(csv_.place(header_),
                     fmt::format("cannot tell how long a {} is from {} of them; give "
                                 "the seconds between rows with step",
                                 in_quotes(header_[column]), periods));
  }

  void add_time_of_day() {
    if (clock_) {
      add(stamps(*clock_, false), 1);
    } else if (hour_) {
      add(numbers(*hour_), kSecondsPerHour);
      if (minute_) add(numbers(*minute_), 60);
      if (period_ && !minute_) add_periods(*period_, kSecondsPerHour);
    } else if (period_) {
      add_periods(*period_, kSecondsPerDay);
    }
  }

  [[nodiscard]] std::vector<double> stamps(std::size_t column, bool day_first) const {
    std::vector<double> seconds;
    for (const CsvRow& row : rows_) {
      const auto stamp = parse_timestamp(row[column], day_first);
      if (!stamp)
        throw InputError(csv_.place(row),
                         in_quotes(row[column]) + " is not a date or time that Merit can read");
      seconds.push_back(stamp->seconds);
    }
    return seconds;
  }

  [[nodiscard]] std::size_t rows_readable(std::size_t column, bool day_first) const {
    const auto bad = std::find_if(rows_.begin(), rows_.end(), [&](const CsvRow& row) {
      return !parse_timestamp(row[column], day_first);
    });
    return static_cast<std::size_t>(bad - rows_.begin());
  }

  bool decide_day_first(std::size_t column, bool has_time) {
    if (options_.day_first) return *options_.day_first;
    const std::size_t with_day = rows_readable(column, true);
    const std::size_t with_month = rows_readable(column, false);
    if (with_day != with_month || with_day < rows_.size()) return with_day > with_month;
    if (rows_.front()[column].substr(0, 3).find('.') != std::string_view::npos) return true;

    const auto span = [&](bool day_first) {
      const auto seconds = stamps(column, day_first);
      const auto [lowest, highest] = std::minmax_element(seconds.begin(), seconds.end());
      return *highest - *lowest;
    };
    if (span(true) == span(false)) return false;
    if (!has_time) {
      throw InputError(csv_.place(rows_.front()),
                       "the dates could have the day or the month first; set day_first");
    }
    const bool day_first = span(true) < span(false);
    notices_.push_back(csv_.place(rows_.front())
                           .say(fmt::format("dates are read with the {} first, which leaves the "
                                            "shorter gaps; day_first overrides that",
                                            day_first ? "day" : "month")));
    return day_first;
  }

  void read_stamps(std::size_t column) {
    const Timestamp first = stamp_in(column).value_or(Timestamp{});
    // Spreadsheets drop the time from a timestamp at midnight.
    const bool has_time = std::any_of(rows_.begin(), rows_.end(), [&](const CsvRow& row) {
      const auto stamp = parse_timestamp(row[column], true);
      return stamp.value_or(parse_timestamp(row[column], false).value_or(Timestamp{})).has_time;
    });
    times_.day_first = decide_day_first(column, has_time || clock_ || hour_ || period_);
    times_.seconds = stamps(column, times_.day_first);
    times_.is_calendar = first.has_date;
    times_.is_local = first.has_date && !first.has_offset && !is_utc(column);
    if (!has_time) add_time_of_day();
    if (first.has_date) return;
    double days_s = 0;
    for (std::size_t i = 1; i < times_.seconds.size(); ++i) {
      if (times_.seconds[i] + days_s < times_.seconds[i - 1] - kSecondsPerDay / 2)
        days_s += kSecondsPerDay;
      times_.seconds[i] += days_s;
    }
  }

  const Csv& csv_;
  const CsvRow& header_;
  std::span<const CsvRow> rows_;
  const TimeOptions& options_;
  Notices& notices_;
  Column stamp_;  ///< with a date
  Column clock_;  ///< with only a time of day
  Column hour_;
  Column minute_;
  Column period_;
  RowTimes times_;
};

}  // namespace

RowTimes read_row_times(const Csv& csv, const CsvRow& header, std::span<const CsvRow> rows,
                        const TimeOptions& options, Notices& notices) {
  return TimeReader(csv, header, rows, options, notices).read();
}

std::size_t find_column(const Csv& csv, const CsvRow& header, const std::string& title) {
  const std::string wanted = lower_case(trimmed(title));
  std::vector<std::size_t> equal;
  std::vector<std::size_t> containing;
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    const std::string given = lower_case(header[column]);
    if (given == wanted) equal.push_back(column);
    // A short part would match by accident.
    if (Heading(given).name == wanted ||
        (wanted.size() > 3 && given.find(wanted) != std::string::npos))
      containing.push_back(column);
  }
  const auto& found = equal.empty() ? containing : equal;
  if (found.size() != 1) {
    throw InputError(
        csv.place(header),
        fmt::format("{} column fits {}; the columns are {}", found.empty() ? "no" : "more than one",
                    in_quotes(title), list_in_quotes(header.cells)));
  }
  return found.front();
}

}  // namespace merit
