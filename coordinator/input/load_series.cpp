#include "coordinator/input/load_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "coordinator/input/number_style.hpp"
#include "coordinator/input/time_order.hpp"
#include "coordinator/input/timestamp.hpp"

namespace merit {
namespace {

constexpr std::size_t kRowsSampled = 500;
constexpr std::size_t kMostZones = 1000;

using Series = std::vector<Reading>;

bool is_missing(std::string_view cell) {
  const std::string text = lower_case(cell);
  const auto spellings = {"", "-", "--", "n/a", "#n/a", "na", "n/e", "nan", "null", "none", "?"};
  return std::find(spellings.begin(), spellings.end(), text) != spellings.end();
}

bool is_data(const CsvRow& row) {
  const auto is_value = [](const std::string& cell) {
    return looks_like_number(cell) || parse_timestamp(cell, true) || parse_timestamp(cell, false);
  };
  return std::any_of(row.cells.begin(), row.cells.end(), is_value);
}

/// The header is the row above the data. Titles may hold dates and a header may be "Day,1,2,3",
/// so it is the last row that has a word where the row below has a value.
std::size_t find_header(const Csv& csv) {
  constexpr std::size_t kMostTitleRows = 50;
  const auto is_word = [](std::string_view cell) {
    return !is_missing(cell) && !is_data({0, {std::string(cell)}});
  };
  std::optional<std::size_t> header;
  for (std::size_t i = 0; i + 1 < csv.rows.size() && i < kMostTitleRows; ++i) {
    const CsvRow& row = csv.rows[i];
    const CsvRow& below = csv.rows[i + 1];
    std::size_t values = 0;
    std::size_t titled = 0;
    for (std::size_t column = 0; column < below.cells.size(); ++column) {
      if (is_missing(below[column]) || is_word(below[column])) continue;
      ++values;
      if (is_word(row[column])) ++titled;
    }
    // Once real data has begun, a stray word is an error in it and not a header.
    if (header && titled == 0 && values > 0 && row.cells.size() == csv.rows[*header].cells.size())
      break;
    if (titled > 0 &&
        (!header || row.cells.size() > csv.rows[*header].cells.size() || !is_data(row)))
      header = i;
  }
  if (!header)
    throw InputError(csv.place(csv.rows.front()),
                     "found no header row, such as t,mw, with values below it");
  return *header;
}

Profile profile_of(const Series& series, bool is_stepped) {
  Profile profile{.is_stepped = is_stepped};
  for (const Reading& reading : series) profile.points.push_back({reading.elapsed_s, reading.mw});
  return profile;
}

class SeriesReader {
 public:
  SeriesReader(const Text& text, const SeriesOptions& options, Notices& notices)
      : options_(options),
        notices_(notices),
        csv_(parse_csv(text)),
        header_(csv_.rows[find_header(csv_)]),
        rows_(&header_ + 1, csv_.rows.data() + csv_.rows.size()),
        times_(read_row_times(csv_, header_, rows_, options.time, notices)) {}

  Profile read() {
    auto zones = read_zones(load_columns());
    Notices clock_notices;
    for (auto& [name, series] : zones) {
      clock_notices.clear();
      put_in_order(series, times_.is_local, csv_.name, clock_notices);
    }
    notices_.insert(notices_.end(), clock_notices.begin(), clock_notices.end());
    const Series total = add_zones(zones);
    return window_of(total);
  }

 private:
  [[nodiscard]] bool is_time(std::size_t column) const {
    return std::find(times_.columns.begin(), times_.columns.end(), column) != times_.columns.end();
  }

  [[nodiscard]] bool is_numeric(std::size_t column) const {
    std::size_t sampled = 0;
    std::size_t numbers = 0;
    for (const CsvRow& row : rows_) {
      if (is_missing(row[column])) continue;
      if (looks_like_number(row[column])) ++numbers;
      if (++sampled == kRowsSampled) break;
    }
    return numbers > 0 && 2 * numbers >= sampled;
  }

  [[nodiscard]] std::vector<std::size_t> load_columns() const {
    std::vector<std::size_t> columns;
    for (const std::string& title : options_.columns)
      columns.push_back(find_column(csv_, header_, title));
    if (std::set(columns.begin(), columns.end()).size() < columns.size()) {
      throw InputError(csv_.place(header_), "the same column is chosen twice");
    }
    if (!columns.empty()) return columns;
    std::vector<std::string> titles;
    for (std::size_t column = 0; column < header_.cells.size(); ++column) {
      if (is_time(column) || header_[column].empty() || !is_numeric(column)) continue;
      columns.push_back(column);
      titles.push_back(header_.cells[column]);
    }
    if (columns.empty())
      throw InputError(csv_.place(header_), "no column of numbers beside the times");
    if (columns.size() > 1) {
      throw InputError(csv_.place(header_),
                       "several columns could be the load: " + list_in_quotes(titles) +
                           "; choose one with column, or give a list to add up");
    }
    return columns;
  }

  /// Where rows share their time, the column of words that tells the most of them apart.
  [[nodiscard]] std::optional<std::size_t> zone_column() const {
    const bool times_repeat =
        3 * std::set(times_.seconds.begin(), times_.seconds.end()).size() <= 2 * rows_.size();
    if (!times_repeat && options_.zones.empty()) return std::nullopt;
    std::optional<std::size_t> best;
    std::size_t most = 0;
    for (std::size_t column = 0; column < header_.cells.size(); ++column) {
      const bool is_named =
          Heading(header_[column]).is_any_of({"zone", "zoneid", "area", "region"});
      if (is_time(column) || (is_numeric(column) && !is_named)) continue;
      std::set<std::string_view> names;
      for (const CsvRow& row : rows_) names.insert(row[column]);
      const bool has_chosen = options_.zones.empty() || names.contains(options_.zones.front());
      if (names.size() > most && names.size() <= kMostZones && has_chosen) {
        most = names.size();
        best = column;
      }
    }
    return best;
  }

  double mw_per_unit(std::size_t column) {
    const std::string unit = Heading(header_[column]).unit;
    const std::string_view prefix = unit.empty()
                                        ? Heading(header_[column]).is_any_of({"kw"}) ? "kw" : ""
                                        : std::string_view(unit).substr(0, 2);
    if (prefix != "kw" && prefix != "gw") return 1;
    notices_.push_back(csv_.place(header_).say(in_quotes(header_[column]) + " is converted to MW"));
    return prefix == "kw" ? 1e-3 : 1e3;
  }

  std::map<std::string, Series> read_zones(const std::vector<std::size_t>& columns) {
    const auto zone = zone_column();
    const NumberStyle style(csv_, rows_, columns);
    std::vector<double> scales;
    scales.reserve(columns.size());
    for (const std::size_t column : columns) scales.push_back(mw_per_unit(column));
    std::map<std::string, Series> zones;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const CsvRow& row = rows_[i];
      csv_.check_width(row, header_);
      Reading reading{.written_s = times_.seconds[i], .line = row.line};
      for (std::size_t k = 0; k < columns.size(); ++k) {
        const std::size_t column = columns[k];
        reading.mw +=
            is_missing(row[column]) ? NAN : scales[k] * style.read(row, column, header_[column]);
      }
      Series& series = zones[zone ? std::string(row[*zone]) : ""];
      // An empty row in the small hours may stand for the hour that the clocks skipped.
      const bool may_be_skipped = times_.is_local && is_clock_change_hour(reading.written_s) &&
                                  month_of(reading.written_s) <= 4 && row[columns.front()].empty();
      if (!may_be_skipped) series.push_back(reading);
    }
    std::erase_if(zones, [](const auto& entry) { return entry.second.empty(); });
    if (zones.empty()) throw InputError(csv_.place(header_), "the load column has no values");
    return chosen(std::move(zones));
  }

  [[nodiscard]] std::map<std::string, Series> chosen(std::map<std::string, Series> zones) const {
    if (options_.zones.empty()) return zones;
    std::map<std::string, Series> result;
    for (const std::string& name : options_.zones) {
      if (!zones.contains(name))
        throw InputError(csv_.place(header_), "no row is of the zone " + in_quotes(name));
      result[name] = zones[name];
    }
    return result;
  }

  /// Drops readings without a value, and says where the series has gaps.
  void drop_missing(Series& series) {
    const double step_s = usual_step_s(series);
    const std::size_t before = series.size();
    std::erase_if(series, [](const Reading& reading) { return std::isnan(reading.mw); });
    if (series.empty()) throw InputError(csv_.place(header_), "the load column has no values");
    std::vector<std::size_t> gap_lines;
    for (std::size_t i = 1; i < series.size(); ++i) {
      if (series[i].elapsed_s - series[i - 1].elapsed_s > 1.5 * step_s)
        gap_lines.push_back(series[i].line);
    }
    if (series.size() == before && (gap_lines.empty() || !times_.is_calendar)) return;
    notices_.push_back(Place{csv_.name, gap_lines.empty() ? 0 : gap_lines.front()}.say(fmt::format(
        "{} rows have no value and {} gaps are bridged by {}", before - series.size(),
        gap_lines.size(), options_.is_stepped ? "the value before" : "straight lines")));
  }

  Series add_zones(std::map<std::string, Series>& zones) {
    std::vector<std::string> names;
    for (auto& [name, series] : zones) {
      drop_missing(series);
      names.push_back(name);
    }
    Series total =
        std::max_element(zones.begin(), zones.end(), [](const auto& one, const auto& other) {
          return one.second.size() < other.second.size();
        })->second;
    if (zones.size() == 1) return total;
    for (Reading& reading : total) reading.mw = 0;
    for (const auto& [name, series] : zones) {
      if (2 * series.size() < total.size()) {
        throw InputError({csv_.name, series.front().line},
                         fmt::format("the zone {} lacks most times; choose among {} with zones",
                                     in_quotes(name), list_in_quotes(names)));
      }
      const Profile profile = profile_of(series, options_.is_stepped);
      for (Reading& reading : total) reading.mw += profile.at(reading.elapsed_s);
    }
    for (const auto& [name, series] : zones) {
      if (options_.zones.empty() && zones.size() > 2 && is_half_of(series, total)) {
        notices_.push_back(csv_.place(header_).say(
            in_quotes(name) + " is the sum of the other zones, so only it is used"));
        return series;
      }
    }
    notices_.push_back(csv_.place(header_).say("added up the zones " + list_in_quotes(names)));
    return total;
  }

  [[nodiscard]] bool is_half_of(const Series& series, const Series& total) const {
    constexpr double kRounding = 1e-3;
    const Profile profile = profile_of(series, options_.is_stepped);
    const auto fitting = std::count_if(total.begin(), total.end(), [&](const Reading& reading) {
      return std::abs(2 * profile.at(reading.elapsed_s) - reading.mw) <=
             kRounding * std::abs(reading.mw);
    });
    return 10 * static_cast<std::size_t>(fitting) >= 9 * total.size();
  }

  [[nodiscard]] double elapsed_at(const Value& end, const Series& series) const {
    if (end.kind == Value::Kind::number) return series.front().elapsed_s + end.number(kNotNegative);
    const auto stamp = parse_timestamp(end.text(), times_.day_first);
    if (!stamp || stamp->has_date != times_.is_calendar)
      end.fail("must be seconds, or a time like those of the file");
    const auto next = std::find_if(series.begin(), series.end() - 1, [&](const Reading& reading) {
      return reading.written_s >= stamp->seconds;
    });
    return stamp->seconds + next->elapsed_s - next->written_s;
  }

  [[nodiscard]] Profile window_of(const Series& series) const {
    const double first_s = series.front().elapsed_s;
    const double last_s = series.back().elapsed_s;
    // A window may overhang by a step, as a whole day of hourly values does.
    const double step_s = usual_step_s(series);
    const double from_s = options_.from ? elapsed_at(*options_.from, series) : first_s;
    const double to_s = options_.to ? elapsed_at(*options_.to, series)
                                    : last_s + (options_.is_stepped ? step_s : 0);
    const std::string outside =
        fmt::format("is outside the file, which spans {:g} s", last_s - first_s);
    if (options_.from && (from_s < first_s - step_s || from_s >= last_s))
      options_.from->fail(outside);
    if (options_.to && to_s > last_s + step_s) options_.to->fail(outside);
    if (options_.to && to_s <= from_s) options_.to->fail("must be later than the start");
    if (to_s <= from_s)
      throw InputError(csv_.place(rows_.front()), "a profile needs values at two times or more");

    const Profile whole = profile_of(series, options_.is_stepped);
    Profile window{{{0, whole.at(from_s)}}, options_.is_stepped};
    for (const LoadPoint& point : whole.points) {
      if (point.t_s > from_s && point.t_s < to_s)
        window.points.push_back({point.t_s - from_s, point.mw});
    }
    window.points.push_back(
        {to_s - from_s, options_.is_stepped ? window.points.back().mw : whole.at(to_s)});
    return window;
  }

  const SeriesOptions& options_;
  Notices& notices_;
  Csv csv_;
  const CsvRow& header_;
  std::span<const CsvRow> rows_;
  RowTimes times_;
};

}  // namespace

Profile parse_load_series(const Text& text, const SeriesOptions& options, Notices& notices) {
  return SeriesReader(text, options, notices).read();
}

}  // namespace merit
