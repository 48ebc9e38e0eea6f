#include "coordinator/input/load/zone_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "agent/config/toml.hpp"
#include "coordinator/input/load/load_columns.hpp"
#include "coordinator/input/load/load_values.hpp"
#include "coordinator/input/load/series_rows.hpp"
#include "coordinator/input/load/subject.hpp"
#include "coordinator/input/table/number_style.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostRowsAtOneTime = 20'000;
constexpr std::size_t kMostLabelColumns = 30;

bool names_a_place(const Heading& heading) {
  return heading.words.has_any(
      "*zone *area *region bus node site location feeder station substation meter country ptid");
}

/// Its rows are alternatives, or measure different things, so their sum means nothing.
bool names_a_choice(const Heading& heading) {
  return heading.words.has_any(
      "scenario case version revision run model variable metric parameter measure measurement "
      "indicator quantity percentile quantile status quality year");
}

class ZoneFinder {
 public:
  ZoneFinder(Frame& frame, const TimeColumns& times, const std::vector<std::size_t>& loads,
             Subject subject)
      : frame_(frame),
        is_supply_(subject == Subject::supply),
        context_(frame.context()),
        times_(times),
        time_columns_(times.used()),
        unit_column_(find_unit_column(frame)) {
    for (std::size_t column = 0; column < frame.width() && labels_.size() < kMostLabelColumns;
         ++column) {
      if (times.contains(column) || std::find(loads.begin(), loads.end(), column) != loads.end())
        continue;
      if (is_numbering(frame.heading(column)) || !frame.is_numeric(column))
        labels_.push_back(column);
    }
  }

  std::vector<std::size_t> find() {
    for (const std::string& title : context_.names("zone_column"))
      zones_.push_back(frame_.find(title));
    const bool is_given = !zones_.empty();
    if (const auto names = context_.names("zones"); !names.empty()) {
      if (zones_.empty()) zones_.push_back(column_with(names.front()));
      keep_rows_with(frame_, zones_.front(), names, "zones");
      std::erase(labels_, zones_.front());
    }
    if (!labels_.empty()) sample_one_time();
    for (const std::size_t column : labels_) drop_other_subjects(column);
    if (!is_given) add_zone_columns();
    for (const std::size_t column : zones_) frame_.use(column, "zone");
    return zones_;
  }

 private:
  [[nodiscard]] std::size_t column_with(const std::string& name) const {
    std::vector<std::size_t> order = labels_;
    std::stable_partition(order.begin(), order.end(), [&](std::size_t column) {
      return names_a_place(frame_.heading(column));
    });
    for (const std::size_t column : order) {
      for (std::size_t i = 0; i < frame_.size(); ++i) {
        if (frame_[i][column] == name) return column;
      }
    }
    if (!order.empty()) return order.front();
    context_.refuse(frame_.line(), fmt::format("no row is of the zone {}; name the zones' column "
                                               "with {}, or if each has its own, use {}",
                                               in_quotes(name), context_.setting("zone_column"),
                                               context_.setting("column")));
  }

  /// Of a few times spread over the file, the rows of one that has a middling number of them.
  void sample_one_time() {
    constexpr std::size_t kProbes = 7;
    std::vector<std::vector<std::size_t>> groups(kProbes);
    std::vector<Row> probes;
    for (std::size_t k = 0; k < kProbes; ++k)
      probes.push_back(frame_[(2 * k + 1) * frame_.size() / (2 * kProbes)]);
    const auto is_same_time = [&](const Row& one, const Row& other) {
      for (std::size_t k = time_columns_.size(); k-- > 0;) {
        if (one[time_columns_[k]] != other[time_columns_[k]]) return false;
      }
      return true;
    };
    std::vector<std::size_t> matches;
    Row last;
    for (std::size_t i = 0; i < frame_.size(); ++i) {
      if (const Row row = frame_[i]; i == 0 || !is_same_time(row, last)) {
        last = row;
        matches.clear();
        for (std::size_t k = 0; k < kProbes; ++k) {
          if (is_same_time(row, probes[k])) matches.push_back(k);
        }
      }
      for (const std::size_t k : matches) {
        if (groups[k].size() < kMostRowsAtOneTime) groups[k].push_back(i);
      }
    }
    std::sort(groups.begin(), groups.end(),
              [](const auto& one, const auto& other) { return one.size() < other.size(); });
    // Forecasts may run on past the last actual load, so that only some times are shared.
    for (const std::size_t i : groups.back()) fullest_.push_back(frame_[i]);
    const auto& usual = groups[kProbes / 2];
    for (const std::size_t i : usual) sample_.push_back(frame_[i]);
    // A zone may have only a few of the times.
    const auto is_place = [&](std::size_t column) {
      return names_a_place(frame_.heading(column)) &&
             fullest_[0][column] != fullest_.back()[column];
    };
    if (sample_.size() == 1 && std::any_of(labels_.begin(), labels_.end(), is_place))
      sample_ = fullest_;
  }

  [[nodiscard]] Subject subject_of_label(std::size_t column, std::string_view label) const {
    if (column != unit_column_) return subject_of(Heading(label));
    const auto measure = parse_stated_measure(label);
    return measure && (measure->is_power() || measure->is_energy()) ? Subject::load
                                                                    : Subject::other;
  }

  /// The labels of the rows to keep, among those that share a time.
  [[nodiscard]] std::vector<std::string> load_labels(
      std::size_t column, const std::map<std::string_view, Subject>& subjects) const {
    // A zone may be named Wind River, and a site may have solar in its name.
    const bool is_place = names_a_place(frame_.heading(column));
    const bool has_loads = std::any_of(subjects.begin(), subjects.end(), [](const auto& entry) {
      return entry.second == Subject::load;
    });
    // What stands beside the actual load is no further part of it.
    const bool is_mixed = std::any_of(subjects.begin(), subjects.end(), [](const auto& entry) {
      return entry.second > Subject::load ||
             Words(entry.first).has_any("actual actuals observed measured metered");
    });
    std::vector<std::string> kept;
    for (const auto& [label, subject] : subjects) {
      const bool is_zone =
          subject == Subject::unknown &&
          (is_place || !has_loads || !(is_mixed || names_a_choice(frame_.heading(column))));
      if (subject == Subject::load || is_zone ||
          (subject == Subject::supply && (is_place || !has_loads)))
        kept.emplace_back(label);
    }
    return kept;
  }

  void drop_other_subjects(std::size_t column) {
    if (context_.key("zone_column") != nullptr &&
        std::find(zones_.begin(), zones_.end(), column) != zones_.end())
      return;
    std::map<std::string_view, Subject> subjects;
    for (const Row& row : fullest_) {
      if (!subjects.contains(row[column]))
        subjects[row[column]] = subject_of_label(column, row[column]);
    }
    if (subjects.size() < 2) return;
    // One unit has only one of the sun, the wind and a country's zones.
    const auto is_telling = [](const auto& entry) { return entry.second != Subject::unknown; };
    if (is_supply_ && (zones_.empty() || std::any_of(subjects.begin(), subjects.end(), is_telling)))
      refuse_choice(column);
    // These codes may be zones' too, but not in pairs.
    for (const auto& [actual, forecast] :
         {std::pair{"D", "DF"}, {"RT", "DA"}, {"RTM", "DAM"}, {"Ist", "Soll"}}) {
      if (!subjects.contains(actual) || !subjects.contains(forecast)) continue;
      subjects[actual] = Subject::load;
      subjects[forecast] = Subject::forecast;
    }
    const std::vector<std::string> kept = load_labels(column, subjects);
    // The forecasts of several zones add up to a forecast.
    if (kept.size() == subjects.size() || (kept.empty() && names_a_place(frame_.heading(column))))
      return;
    if (kept.empty()) refuse_choice(column);
    std::vector<std::string> dropped;
    for (const auto& [label, subject] : subjects) {
      if (!std::binary_search(kept.begin(), kept.end(), label)) dropped.emplace_back(label);
    }
    const auto is_dropped = [&](const Row& row) {
      return std::binary_search(dropped.begin(), dropped.end(), row[column]);
    };
    const Lines lines =
        frame_.drop("not a load", [&](std::size_t i) { return is_dropped(frame_[i]); });
    std::erase_if(fullest_, is_dropped);
    std::erase_if(sample_, is_dropped);
    frame_.use(column, "choice of rows");
    context_.warn(
        lines.first[0],
        fmt::format("left out the rows of {}, as no load; {} chooses rows, and {} adds them all up",
                    list_in_quotes(dropped), where_setting(column, kept.front()),
                    frame_.setting("zone_column", column)));
  }

  [[nodiscard]] std::string where_setting(std::size_t column, std::string_view label) const {
    const std::string& title = frame_.heading(column).title;
    return context_.setting(
        fmt::format("where = {{{} = {}}}",
                    toml_text(title.empty() ? std::to_string(column + 1) : title.substr(0, 200)),
                    toml_text(label.substr(0, 200))));
  }

  [[noreturn]] void refuse_choice(std::size_t column) const {
    std::set<std::string> labels;
    for (const Row& row : fullest_) labels.emplace(row[column]);
    context_.refuse(
        frame_.line(),
        fmt::format("rows that share a time differ in {}: {}. Choose among them, as with {}, or "
                    "add them up with {}",
                    frame_.quoted(column), list_in_quotes({labels.begin(), labels.end()}),
                    where_setting(column, *labels.begin()), frame_.setting("zone_column", column)));
  }

  [[nodiscard]] std::size_t count_distinct(const std::vector<std::size_t>& columns) const {
    std::set<std::string> names;
    for (const Row& row : sample_) {
      std::string name;
      for (const std::size_t column : columns) (name += row[column]) += '\n';
      names.insert(std::move(name));
    }
    return names.size();
  }

  /// Times of day recur with each day, and with `step` a date may stand for all of its hours.
  [[nodiscard]] bool may_be_zones(std::size_t column) const {
    const Heading& heading = frame_.heading(column);
    if (names_a_place(heading)) return true;
    if (column == unit_column_ ||
        (frame_.is_numeric(column) && !names_a_choice(heading) && !heading.is("id")))
      return false;
    const bool has_only_dates =
        times_.stamp && time_columns_.size() == 1 && sample_[0][*times_.stamp].size() <= 10;
    if (context_.key("step") != nullptr && (time_columns_.empty() || has_only_dates)) return false;
    return times_.has_date() || !Words(sample_[0][column])
                                     .has_any(
                                         "mon monday tue tuesday wed wednesday thu thursday fri "
                                         "friday sat saturday sun sunday day weekday");
  }

  void add_zone_columns() {
    for (std::size_t told_apart = count_distinct(zones_); told_apart < sample_.size();) {
      std::optional<std::size_t> best;
      std::pair<std::size_t, bool> best_merit{told_apart, true};
      for (const std::size_t column : labels_) {
        if (!may_be_zones(column)) continue;
        std::vector<std::size_t> tried = zones_;
        tried.push_back(column);
        const std::pair merit(count_distinct(tried), !names_a_choice(frame_.heading(column)));
        // A column that numbers the rows tells them all apart, and is no zone.
        if (merit <= best_merit || !recurs(column)) continue;
        best = column;
        best_merit = merit;
      }
      if (!best) return;
      if (!best_merit.second) refuse_choice(*best);
      zones_.push_back(*best);
      told_apart = best_merit.first;
    }
  }

  [[nodiscard]] bool recurs(std::size_t column) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < frame_.size() && count < 2; ++i)
      count += frame_[i][column] == sample_[0][column] ? 1 : 0;
    return count == 2;
  }

  Frame& frame_;
  bool is_supply_;
  const ReadContext& context_;
  const TimeColumns& times_;
  std::vector<std::size_t> time_columns_;
  std::optional<std::size_t> unit_column_;
  std::vector<std::size_t> labels_;  ///< the columns that could tell rows apart
  std::vector<Row> sample_;
  std::vector<Row> fullest_;

  std::vector<std::size_t> zones_;
};

}  // namespace

std::vector<std::size_t> find_zone_columns(Frame& frame, const TimeColumns& times,
                                           const std::vector<std::size_t>& load_columns,
                                           Subject subject) {
  return ZoneFinder(frame, times, load_columns, subject).find();
}

}  // namespace merit
