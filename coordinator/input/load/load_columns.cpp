#include "coordinator/input/load/load_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "coordinator/input/load/subject.hpp"
#include "coordinator/input/table/number_style.hpp"

namespace merit {
namespace {

class LoadColumnFinder {
 public:
  LoadColumnFinder(const Frame& frame, const TimeColumns& times)
      : frame_(frame), context_(frame.context()) {
    std::set<std::size_t> labels;
    for (const std::string& title : context_.names("zone_column")) labels.insert(frame.find(title));
    if (const Value* where = context_.key("where")) {
      for (const Value& wanted : where->children) labels.insert(frame.find(wanted.key));
    }
    for (std::size_t column = 0; column < frame.width(); ++column) {
      // pandas writes its index with no title.
      const bool is_index = frame.has_header() && frame.heading(column).title.empty();
      if (times.contains(column) || labels.contains(column) || is_index ||
          !frame.is_numeric(column))
        continue;
      numeric_.push_back(column);
      subjects_.push_back(subject_in(column));
    }
    if (numeric_.empty()) {
      context_.refuse(
          frame.line(),
          fmt::format(
              "no column of numbers beside the times, among {}; if the header is on another "
              "line, set {}",
              frame.all_quoted(), context_.setting("header = LINE")));
    }
  }

  [[nodiscard]] std::vector<std::size_t> all_loads() const {
    auto columns = of_subjects({Subject::load, Subject::unknown});
    if (const auto total = total_among(columns)) std::erase(columns, *total);
    if (columns.empty()) refuse_all();
    context_.warn(frame_.line(), "added up the columns " + frame_.quoted(columns));
    return columns;
  }

  [[nodiscard]] std::size_t choose() const {
    const auto loads = of_subjects({Subject::load, Subject::unknown});
    std::vector<std::size_t> fitting = loads;
    const auto named = of_subjects({Subject::load});
    const auto total = total_among(fitting);
    if (total) {
      fitting = {*total};
    } else if (!named.empty()) {
      fitting = named;
    }
    if (fitting.empty()) fitting = of_subjects({Subject::forecast, Subject::supply});
    if (fitting.empty()) refuse_all();
    const std::size_t chosen = fitting.front();
    if (fitting.size() > 1) {
      context_.refuse(
          frame_.line(),
          fmt::format("several columns could be the load: {}; choose one, as with {}, or give a "
                      "list to add up, or \"*\" for all",
                      frame_.quoted(loads.empty() ? fitting : loads),
                      frame_.setting("column", chosen)));
    }
    std::vector<std::size_t> others;
    std::copy_if(numeric_.begin(), numeric_.end(), std::back_inserter(others),
                 [&](std::size_t column) {
                   return column != chosen && !is_numbering(frame_.heading(column));
                 });
    const Subject subject = subject_in(chosen);
    const bool is_odd = subject == Subject::forecast || subject == Subject::supply;
    if (others.empty() && !is_odd) return chosen;
    context_.warn(
        frame_.line(),
        fmt::format("{} is taken as the load{}{}; {} names it or another", frame_.quoted(chosen),
                    total    ? ", being the sum of other columns"
                    : is_odd ? fmt::format(", though it looks like {}", description_of(subject))
                             : "",
                    others.empty() ? "" : ", and not " + frame_.quoted(others),
                    frame_.setting("column", chosen)));
    return chosen;
  }

  /// A file may have the load beside the sun, but only a key can tell the sun from the wind.
  [[nodiscard]] std::vector<std::size_t> supplies(bool adds_up) const {
    const auto likely = [&](std::vector<std::size_t> found) {
      std::erase_if(found, [&](std::size_t column) {
        return names_a_load(frame_.heading(column)) ||
               names_a_rating_or_a_loss(frame_.heading(column));
      });
      return found;
    };
    auto columns = likely(of_subjects({Subject::supply, Subject::load, Subject::unknown}));
    auto forecasts = likely(of_subjects({Subject::forecast}));
    if (columns.empty()) columns.swap(forecasts);
    if (columns.empty()) refuse_all(Subject::supply);
    if (columns.size() > 1 && !adds_up) {
      context_.refuse(
          frame_.line(),
          fmt::format("several columns could be the available power: {}; choose one, as with {}",
                      frame_.quoted(columns), frame_.setting("column", columns.front())));
    }
    if (const auto total = total_among(columns)) std::erase(columns, *total);
    if (!forecasts.empty()) {
      context_.warn(frame_.line(),
                    fmt::format("{} is taken as the available power, and not {}; {} takes that",
                                frame_.quoted(columns), frame_.quoted(forecasts),
                                frame_.setting("column", forecasts.front())));
    }
    return columns;
  }

 private:
  [[nodiscard]] Subject subject_in(std::size_t column) const {
    const Heading& heading = frame_.heading(column);
    if (is_numbering(heading)) return Subject::other;
    const std::string_view cell = frame_[0][column];
    if (!looks_like_quantity(cell) || looks_like_number(cell)) return subject_of(heading);
    return subject_of(Heading(fmt::format("{} ({})", heading.title, unit_in_cell(cell))));
  }

  [[nodiscard]] std::vector<std::size_t> of_subjects(std::initializer_list<Subject> wanted) const {
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < numeric_.size(); ++i) {
      if (std::find(wanted.begin(), wanted.end(), subjects_[i]) != wanted.end())
        columns.push_back(numeric_[i]);
    }
    return columns;
  }

  /// The column that is the sum of the others, in nearly all of the first rows.
  [[nodiscard]] std::optional<std::size_t> total_among(
      const std::vector<std::size_t>& columns) const {
    constexpr std::size_t kRowsCompared = 30;
    if (columns.size() < 3) return std::nullopt;
    std::vector<std::size_t> matches(columns.size());
    std::size_t compared = 0;
    for (std::size_t i = 0; i < std::min(frame_.size(), kRowsCompared); ++i) {
      std::vector<double> values;
      double sum = 0;
      for (const std::size_t column : columns)
        sum += values.emplace_back(rough_number(frame_[i][column]));
      if (!std::isnormal(sum)) continue;
      ++compared;
      for (std::size_t k = 0; k < columns.size(); ++k)
        matches[k] += std::abs(2 * values[k] - sum) <= 1e-3 * std::abs(sum) ? 1 : 0;
    }
    const auto best = std::max_element(matches.begin(), matches.end());
    const std::size_t column = columns[static_cast<std::size_t>(best - matches.begin())];
    // In a few rows, one zone may be the sum of the others by chance.
    const bool is_sure = compared >= 10 || is_named_total(frame_.heading(column).title);
    if (!is_sure || compared == 0 || 10 * *best < 9 * compared) return std::nullopt;
    return column;
  }

  [[noreturn]] void refuse_all(Subject wanted = Subject::load) const {
    const auto measured = std::find_if(numeric_.begin(), numeric_.end(), [&](std::size_t one) {
      return !is_numbering(frame_.heading(one));
    });
    const std::size_t column = measured != numeric_.end() ? *measured : numeric_.front();
    const bool wants_supply = wanted == Subject::supply;
    const std::string_view likeness =
        wants_supply && names_a_rating_or_a_loss(frame_.heading(column))
            ? "a rating or a curtailment"
            : description_of(subject_in(column));
    context_.refuse(frame_.line(),
                    fmt::format("no column is {}: {} looks like {}. To use it all the same, set {}",
                                wants_supply ? "an available power" : "a load",
                                frame_.quoted(column), likeness, frame_.setting("column", column)));
  }

  const Frame& frame_;
  const ReadContext& context_;
  std::vector<std::size_t> numeric_;
  std::vector<Subject> subjects_;  ///< of those
};

}  // namespace

bool is_numbering(const Heading& heading) {
  if (heading.measure && heading.measure->power != 0) return false;
  const auto& words = heading.words.all();
  return heading.is(
             "id ptid pnode index idx row no nr # bus node zone area region meter feeder site "
             "scenario unnamed0 quality") ||
         (!words.empty() && is_one_of(words.back(), "id code flag number verified"));
}

std::vector<std::size_t> find_load_columns(const Frame& frame, const TimeColumns& times,
                                           Subject subject) {
  const std::vector<std::string> titles = frame.context().names("column");
  const bool is_all = titles == std::vector<std::string>{"*"};
  if (subject == Subject::supply && (titles.empty() || is_all))
    return LoadColumnFinder(frame, times).supplies(is_all);
  if (titles.empty()) return {LoadColumnFinder(frame, times).choose()};
  if (is_all) return LoadColumnFinder(frame, times).all_loads();
  if (titles.size() > frame.width())
    frame.context().refuse(frame.line(), "more columns are chosen than there are");
  std::vector<std::size_t> columns;
  columns.reserve(titles.size());
  for (const std::string& title : titles) columns.push_back(frame.find(title));
  if (std::set(columns.begin(), columns.end()).size() < columns.size())
    frame.context().refuse(frame.line(), "the same column is chosen twice");
  return columns;
}

}  // namespace merit
