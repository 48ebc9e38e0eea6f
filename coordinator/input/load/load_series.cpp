#include "coordinator/input/load/load_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "agent/config/large_buffer.hpp"
#include "coordinator/input/load/day_rows.hpp"
#include "coordinator/input/load/energy.hpp"
#include "coordinator/input/load/load_columns.hpp"
#include "coordinator/input/load/load_values.hpp"
#include "coordinator/input/load/series_header.hpp"
#include "coordinator/input/load/series_rows.hpp"
#include "coordinator/input/load/subject.hpp"
#include "coordinator/input/load/suspect_values.hpp"
#include "coordinator/input/load/time_order.hpp"
#include "coordinator/input/load/time_reader.hpp"
#include "coordinator/input/load/window.hpp"
#include "coordinator/input/load/zone_columns.hpp"
#include "coordinator/input/load/zone_sum.hpp"
#include "coordinator/input/table/table_file.hpp"

namespace merit {
namespace {

constexpr std::size_t kRowsBeforeGuessing = 256;
constexpr std::size_t kMostZones = 10'000;

/// Sorts rows into zones by their names.
class ZoneSorter {
 public:
  ZoneSorter(const Frame& frame, std::vector<std::size_t> columns)
      : frame_(frame), columns_(std::move(columns)) {}

  Series& series_of(const Row& row) {
    std::string_view name = columns_.empty() ? "" : row[columns_.front()];
    if (columns_.size() > 1) {
      joined_ = name;
      for (std::size_t k = 1; k < columns_.size(); ++k) (joined_ += " / ") += row[columns_[k]];
      name = joined_;
    }
    // Zones mostly come in blocks, or in the same order at every time.
    if (last_ < zones_.size() && zones_[last_].name != name)
      last_ = last_ + 1 < zones_.size() ? last_ + 1 : 0;
    if (last_ == zones_.size() || zones_[last_].name != name)
      last_ = place_of(std::string(name), row.line());
    Series& series = zones_[last_].readings;
    // Growing by doubling would touch twice the memory.
    if (series.size() == kRowsBeforeGuessing && zones_.size() > 1 &&
        zones_.front().readings.size() <= 2 * kRowsBeforeGuessing)
      reserve_large(series, frame_.size() / zones_.size() + 1);
    return series;
  }

  /// By name, so that the sum does not depend on the order of the rows.
  std::vector<Zone> take() {
    std::sort(zones_.begin(), zones_.end(),
              [](const Zone& one, const Zone& other) { return one.name < other.name; });
    return std::move(zones_);
  }

 private:
  std::size_t place_of(const std::string& name, std::size_t line) {
    const auto [entry, is_new] = places_.try_emplace(name, zones_.size());
    if (is_new) zones_.push_back({name});
    if (columns_.empty()) reserve_large(zones_.back().readings, frame_.size());
    if (zones_.size() > kMostZones)
      frame_.context().refuse(line, fmt::format("more than the limit of {} zones", kMostZones));
    return entry->second;
  }

  const Frame& frame_;
  std::vector<std::size_t> columns_;
  std::vector<Zone> zones_;
  std::unordered_map<std::string, std::size_t> places_;
  std::size_t last_ = 0;
  std::string joined_;
};

class SeriesReader {
 public:
  SeriesReader(Frame& frame, TimeColumns columns, Subject subject)
      : frame_(frame),
        subject_(subject),
        context_(frame.context()),
        columns_(std::move(columns)),
        rules_(context_),
        step_(context_.key("step")),
        is_stepped_(is_stepped(context_.key("interpolation"))) {}

  LoadSeries read() {
    keep_wanted_rows(frame_);
    const std::vector<std::size_t> loads = find_load_columns(frame_, columns_, subject_);
    if (step_ == nullptr || !has_timeless_rows_only(loads.front()))
      drop_rows_without_times(frame_, columns_, loads.front());
    ZoneSorter sorter(frame_, find_zone_columns(frame_, columns_, loads, subject_));
    if (step_ == nullptr) times_ = read_row_times(frame_, columns_, rules_);
    LoadValues values(frame_, loads);
    std::vector<Zone> zones = read_zones(sorter, values);
    if (step_ == nullptr) put_in_order(zones);
    if (values.is_energy()) undo_accumulation(zones, frame_.heading(loads.front()), context_);
    const double interval_s = values.is_energy() ? spread(zones) : 0;
    values.tell(subject_ == Subject::load ? "load" : "available power", interval_s);

    bridge_gaps(zones, times_.is_calendar, is_stepped_, context_);
    drop_zones_with_a_total(zones, is_stepped_, context_);
    const Series sum = zones.size() > 1 ? sum_of(zones, is_stepped_, context_) : Series();
    const Series& total = zones.size() > 1 ? sum : zones.front().readings;
    const Interval window_s = window_of(total, times_, is_stepped_, context_);
    const Value* scale = context_.key("scale");
    // The sun does set, and the wind does drop.
    if (subject_ == Subject::load)
      warn_of_suspect_values(zones, total, window_s,
                             scale != nullptr && scale->kind == Value::Kind::text, context_);
    show(total, window_s);
    return {profile_within(total, window_s, is_stepped_), values.new_factor(interval_s)};
  }

 private:
  /// With `step`, rows that have a value but no time count like any other.
  [[nodiscard]] bool has_timeless_rows_only(std::size_t load_column) const {
    const auto used = columns_.used();
    const Row last = frame_[frame_.size() - 1];
    return !used.empty() && frame_.size() > 2 && last[used.back()].empty() &&
           frame_[frame_.size() - 2][used.back()].empty() && looks_like_quantity(last[load_column]);
  }

  std::vector<Zone> read_zones(ZoneSorter& sorter, LoadValues& values) {
    const double step_s = step_ != nullptr ? step_->number(kPositive) : 0;
    for (std::size_t i = 0; i < frame_.size(); ++i) {
      const Row row = frame_[i];
      frame_.check_width(row);
      Series& series = sorter.series_of(row);
      const double written_s =
          step_ != nullptr ? static_cast<double>(series.size()) * step_s : times_.written_s[i];
      series.push_back({written_s, written_s + (times_.shift_s.empty() ? 0 : times_.shift_s[i]),
                        values.read(row), static_cast<std::uint32_t>(row.line()),
                        times_.pass.empty() ? std::uint8_t{0} : times_.pass[i]});
    }
    times_.written_s = {};
    times_.written_s.shrink_to_fit();
    return sorter.take();
  }

  void put_in_order(std::vector<Zone>& zones) const {
    TimeOrder order(times_, rules_, context_);
    for (Zone& zone : zones) order.apply(zone.readings);
    order.tell();
  }

  /// `step` says how fast to play the rows, and only their own times how long each was.
  [[nodiscard]] std::optional<double> own_step_s() const {
    Account account = context_.account();
    Notices notices = context_.notices();
    std::optional<double> step_s;
    try {
      Series series;
      for (const double written_s : read_row_times(frame_, columns_, rules_).written_s)
        series.push_back({.elapsed_s = written_s});
      std::sort(series.begin(), series.end(), [](const Reading& one, const Reading& other) {
        return one.elapsed_s < other.elapsed_s;
      });
      series.erase(std::unique(series.begin(), series.end(),
                               [](const Reading& one, const Reading& other) {
                                 return one.elapsed_s == other.elapsed_s;
                               }),
                   series.end());
      // Dates alone do not tell how long the rows of a day are.
      if (const double usual_s = usual_step_s(series); usual_s > 0 && usual_s < kSecondsPerDay)
        step_s = usual_s;
    } catch (const InputError&) {
      step_s.reset();
    }
    context_.account() = std::move(account);
    context_.notices() = std::move(notices);
    return step_s;
  }

  double spread(std::vector<Zone>& zones) const {
    const auto own_s =
        step_ != nullptr && context_.key("interval") == nullptr ? own_step_s() : std::nullopt;
    if (!own_s) return spread_energy(zones, context_);
    for (Zone& zone : zones) {
      for (Reading& reading : zone.readings) reading.mw *= kSecondsPerHour / *own_s;
    }
    return *own_s;
  }

  void show(const Series& total, Interval window_s) const {
    const auto when = [&](const Reading& reading) {
      return times_.is_calendar ? timestamp_text(reading.written_s)
                                : fmt::format("{:.12g} s", reading.written_s);
    };
    context_.note("step", fmt::format("{:.10g} s", usual_step_s(total)));
    context_.note("span",
                  fmt::format("{} values over {:.10g} h, from {} to {}", total.size(),
                              (total.back().elapsed_s - total.front().elapsed_s) / kSecondsPerHour,
                              when(total.front()), when(total.back())));
    auto& rows = context_.account().first_values = {
        {"line", "time", "t (s)", subject_ == Subject::load ? "load (MW)" : "available (MW)"}};
    for (const Reading& reading : total) {
      if (rows.size() > kValuesShown) break;
      if (window_s.distance_to(reading.elapsed_s) > 0) continue;
      rows.push_back({std::to_string(reading.line), when(reading),
                      fmt::format("{:.12g}", reading.elapsed_s - window_s.low),
                      fmt::format("{:.10g}", reading.mw)});
    }
  }

  Frame& frame_;
  Subject subject_;
  const ReadContext& context_;
  TimeColumns columns_;
  ClockRules rules_;
  const Value* step_;
  bool is_stepped_;
  RowTimes times_;
};

Frame series_frame(const Table& table, const ReadContext& context) {
  const auto given = given_header(table, context);
  const SeriesStart start = given ? SeriesStart{*given} : find_series_start(table);
  Frame frame(table, start.header, context, start.first_row);
  if (frame.size() == 0)
    context.refuse(frame.line(), "found no values below a header such as t,mw");
  if (!given && !start.header)
    context.warn(
        frame.line(),
        fmt::format(
            "found no header, so this line is data; {} confirms that, or gives the header's line",
            context.setting("header = 0")));
  return frame;
}

LoadSeries read_series_cells(const Table& table, const ReadContext& context, Subject subject) {
  if (const auto top = context.key("header") == nullptr ? find_times_across(table) : std::nullopt) {
    context.note("layout", "a column for each time");
    const Table turned = table.transposed(*top);
    Frame frame(turned, 0, context);
    if (frame.size() == 0) context.refuse(frame.line(), "no time is left");
    return SeriesReader(frame, find_time_columns(frame), subject).read();
  }
  Frame frame = series_frame(table, context);
  TimeColumns columns = find_time_columns(frame);
  const std::optional<Table> unfolded = unfold_day_rows(frame, columns);
  if (!unfolded) return SeriesReader(frame, std::move(columns), subject).read();
  Frame long_frame(*unfolded, 0, context);
  if (long_frame.size() == 0) context.refuse(frame.line(), "the days have no values");
  return SeriesReader(long_frame, find_time_columns(long_frame), subject).read();
}

bool holds_series(const Table& table, const ReadContext& context) {
  if (find_times_across(table)) return true;
  Account account;
  Notices notices;
  const ReadContext trial = context.aside(account, notices);
  try {
    const Frame frame = series_frame(table, trial);
    const TimeColumns columns = find_time_columns(frame);
    if (frame.size() < 2 || (columns.used().empty() && context.key("step") == nullptr))
      return unfold_day_rows(frame, columns).has_value();
    for (const std::string& title : context.names("column")) {
      if (title != "*") static_cast<void>(frame.find(title));
    }
    for (std::size_t column = 0; column < frame.width(); ++column) {
      if (!columns.contains(column) && frame.is_numeric(column) &&
          may_be_power(subject_of(frame.heading(column))))
        return true;
    }
    return false;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void check_profile_keys(const Value& keys) {
  check_file_keys(keys,
                  {"points",   "column",     "zones",      "time_column", "day_first",     "step",
                   "from",     "to",         "speedup",    "scale",       "interpolation", "unit",
                   "interval", "time_unit",  "time_zone",  "date_order",  "zone_column",   "where",
                   "missing",  "cumulative", "duplicates", "layout"});
}

bool is_stepped(const Value* interpolation) {
  return interpolation != nullptr && interpolation->choice({"linear", "step"}) == 1;
}

LoadSeries read_load_series(InputFile file, const ReadContext& context, Subject subject) {
  context.account().kind =
      subject == Subject::load ? "a load series" : "a series of available power";
  LoadSeries series;
  read_table(
      std::move(file), context, [&](const Table& table) { return holds_series(table, context); },
      [&](const Table& table) { series = read_series_cells(table, context, subject); });
  return series;
}

}  // namespace merit
