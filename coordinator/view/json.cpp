#include "coordinator/view/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace merit {
namespace {

/// Fewer digits keep a page small.
Json with_digits(double value, int digits) {
  return std::strtod(fmt::format("{:.{}g}", value, digits).c_str(), nullptr);
}

}  // namespace

std::string text_of(const Json& json, int indent) {
  std::string text;
  for (const char letter : json.dump(indent, ' ', false, Json::error_handler_t::replace)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

Json plot_row(const TraceRow& row, const std::vector<std::size_t>& units, const Digits& digits) {
  constexpr int kDecimals = 5;
  const double per_one = std::pow(10.0, kDecimals);
  const double per_mw = std::pow(10.0, digits.decimals(kDecimals));
  Json cells = Json::array();
  const auto add = [&](double value, double steps) {
    cells.push_back(std::round(value * steps) / steps);
  };
  const Verdict& verdict = row.verdict;
  add(row.t_s, per_one);
  for (const double value :
       {verdict.load_mw, verdict.generation_mw, verdict.cost, verdict.optimal_cost})
    add(value, per_mw);
  add(verdict.price, per_one);
  for (const std::size_t unit : units) add(row.p_mw[unit], per_mw);
  for (const std::size_t unit : units) add(row.zeta[unit], per_one);
  return cells;
}

Json state_row(const TraceRow& row, std::size_t columns, const std::vector<std::size_t>& units) {
  Json cells = Json::array({with_digits(row.t_s, 12)});
  for (std::size_t column = 0; column < columns; ++column) {
    for (const std::size_t unit : units) cells.push_back(with_digits(row.state(column, unit), 7));
  }
  return cells;
}

Json gap_row(const TraceRow& row) {
  Json cells = Json::array({with_digits(row.t_s, 12)});
  const Verdict& verdict = row.verdict;
  for (const double gap : {verdict.max_error_mw, verdict.cost_gap(), row.price_spread()})
    cells.push_back(with_digits(std::max(gap, kLeastOnLogScale), 4));
  return cells;
}

Json grid_plots_json(const std::vector<GridPlot>& plots) {
  Json all = Json::array();
  for (const GridPlot& plot : plots) {
    Json lines = Json::array();
    for (const GridPlot::Line& line : plot.lines)
      lines.push_back({{"name", line.name}, {"isReference", line.is_reference}});
    all.push_back({{"name", plot.name},
                   {"title", plot.title},
                   {"yLabel", plot.y_label},
                   {"lines", std::move(lines)}});
  }
  return all;
}

Json grid_row(const TraceRow& row, const std::vector<GridPlot>& plots) {
  Json cells = Json::array({with_digits(row.t_s, 12)});
  for (const GridPlot& plot : plots) {
    for (const GridPlot::Line& line : plot.lines) cells.push_back(with_digits(line.of(row), 7));
  }
  return cells;
}

Json figures_json(const std::vector<Figure>& figures) {
  Json all = Json::array();
  for (const Figure& figure : figures) {
    const auto numbers = [&](const std::vector<double>& values, bool is_log) {
      Json list = Json::array();
      for (const double value : values)
        list.push_back(with_digits(is_log ? std::max(value, kLeastOnLogScale) : value, 10));
      return list;
    };
    Json curves = Json::array();
    for (const Curve& curve : figure.curves) {
      curves.push_back({{"name", curve.name},
                        {"y", numbers(curve.y, figure.is_log)},
                        {"low", numbers(curve.low, figure.is_log)},
                        {"high", numbers(curve.high, figure.is_log)}});
    }
    all.push_back({{"title", figure.title},
                   {"xLabel", figure.x_label},
                   {"yLabel", figure.y_label},
                   {"isLog", figure.is_log},
                   {"hasPoints", figure.has_points},
                   {"showsZero", figure.shows_zero},
                   {"x", numbers(figure.x, false)},
                   {"xNames", figure.x_names},
                   {"marks", figure.marks},
                   {"curves", std::move(curves)}});
  }
  return all;
}

}  // namespace merit
