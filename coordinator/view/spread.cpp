#include "coordinator/view/spread.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>

namespace merit {
namespace {

std::optional<double> number_in(const std::string& text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool is_number = error == std::errc() && end == text.data() + text.size();
  return is_number && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

bool is_numeric(const std::vector<GridRun>& runs, std::size_t axis) {
  return std::all_of(runs.begin(), runs.end(),
                     [&](const GridRun& run) { return number_in(run.values[axis]).has_value(); });
}

/// With the unit that the key's values are in, where it has one.
std::string axis_label(const std::string& key) {
  const std::map<std::string, const char*> units{{"mw", "MW"},
                                                 {"amplitude", "MW"},
                                                 {"omega", "rad/s"},
                                                 {"delay", "s"},
                                                 {"jitter", "s"},
                                                 {"tick", "s"},
                                                 {"silence", "s"},
                                                 {"duration", "s"},
                                                 {"at", "s"},
                                                 {"seconds", "s"},
                                                 {"restore", "s"},
                                                 {"horizon", "s"},
                                                 {"inertia", "s"},
                                                 {"reheat", "s"},
                                                 {"loss", "share of messages"},
                                                 {"duplicate", "share of messages"},
                                                 {"reorder", "share of messages"},
                                                 {"burst", "messages"}};
  const auto found = units.find(key.substr(key.rfind('.') + 1));
  const bool is_of_law = key.starts_with("algorithm.parameters");
  return found == units.end() || is_of_law ? key : fmt::format("{} ({})", key, found->second);
}

/// Gives each text a number, in the order in which they come.
std::size_t place_of(const std::string& text, std::map<std::string, std::size_t>& places,
                     std::vector<std::string>& texts) {
  const auto [found, is_new] = places.try_emplace(text, texts.size());
  if (is_new) texts.push_back(text);
  return found->second;
}

std::string curve_name(const std::vector<std::string>& keys, std::size_t axis, const GridRun& run) {
  std::string name;
  for (std::size_t key = 0; key < keys.size(); ++key) {
    if (key == axis) continue;
    if (!name.empty()) name += ", ";
    // Alone, these would not say what they are.
    if (number_in(run.values[key]) || run.values[key] == "true" || run.values[key] == "false")
      name += keys[key].substr(keys[key].rfind('.') + 1) + " ";
    name += run.values[key];
  }
  return name.empty() ? "median and range over the seeds" : name;
}

/// A name with nothing drawn for it would look like an oversight.
void mark_what_is_missing(Figure& figure) {
  const auto is_missing = [](double y) { return std::isnan(y); };
  for (Curve& curve : figure.curves) {
    if (std::all_of(curve.y.begin(), curve.y.end(), is_missing)) curve.name += " (none)";
  }
  for (std::size_t i = 0; i < figure.x_names.size(); ++i) {
    if (std::all_of(figure.curves.begin(), figure.curves.end(),
                    [&](const Curve& curve) { return is_missing(curve.y[i]); }))
      figure.x_names[i] += " (none)";
  }
}

}  // namespace

Spread spread_of(std::vector<double> figures) {
  std::replace_if(
      figures.begin(), figures.end(), [](double one) { return std::isnan(one); }, HUGE_VAL);
  std::sort(figures.begin(), figures.end());
  const auto known = [](double figure) { return std::isfinite(figure) ? figure : NAN; };
  return {known((figures[figures.size() / 2] + figures[(figures.size() - 1) / 2]) / 2),
          known(figures.front()), known(figures.back())};
}

std::size_t natural_axis(const std::vector<GridRun>& runs) {
  for (std::size_t axis = 0; axis < runs.front().values.size(); ++axis) {
    if (is_numeric(runs, axis)) return axis;
  }
  return 0;
}

std::vector<Figure> spread_figures(const std::vector<std::string>& keys, std::size_t axis,
                                   const std::vector<GridRun>& runs,
                                   std::span<const PlottedFigure> plotted) {
  const bool has_numbers = is_numeric(runs, axis);
  Figure blank{.x_label = axis_label(keys[axis]), .has_points = true};
  std::map<std::string, std::size_t> x_places;
  std::map<std::string, std::size_t> curve_places;
  std::vector<std::string> names;
  // By x, and then by curve.
  std::map<double, std::map<std::size_t, std::vector<const GridRun*>>> cells;
  for (const GridRun& run : runs) {
    const double x = has_numbers
                         ? number_in(run.values[axis]).value_or(0)
                         : static_cast<double>(place_of(run.values[axis], x_places, blank.x_names));
    cells[x][place_of(curve_name(keys, axis, run), curve_places, names)].push_back(&run);
  }
  for (const auto& [x, curves] : cells) blank.x.push_back(x);
  for (const std::string& name : names) blank.curves.push_back({name});

  std::vector<Figure> figures;
  for (const auto& [place, name, title, y_label, shows_zero] : plotted) {
    Figure figure = blank;
    std::tie(figure.name, figure.title, figure.y_label) = std::tie(name, title, y_label);
    figure.shows_zero = shows_zero;
    bool has_any = false;
    for (auto& [x, curves] : cells) {
      for (std::size_t index = 0; index < names.size(); ++index) {
        std::vector<double> seen;
        for (const GridRun* run : curves[index]) seen.push_back(run->figures[place]);
        const Spread spread = spread_of(seen.empty() ? std::vector<double>{NAN} : seen);
        Curve& curve = figure.curves[index];
        curve.y.push_back(spread.median);
        curve.low.push_back(spread.low);
        // A range with no upper end is drawn up to the median.
        curve.high.push_back(std::fmax(spread.high, spread.median));
        has_any = has_any || !std::isnan(spread.median);
      }
    }
    mark_what_is_missing(figure);
    if (has_any) figures.push_back(std::move(figure));
  }
  return figures;
}

}  // namespace merit
