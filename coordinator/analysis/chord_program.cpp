#include "coordinator/analysis/chord_program.hpp"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace merit {
namespace {

constexpr double kSolverTolerance = 1e-9;
constexpr double kChordGrowth = 3;

/// Prices are in units of the problem's scale, so that one tolerance suits every fleet.
class ChordProgram {
 public:
  ChordProgram(const GridProblem& problem, const GridSolution& around, double fineness)
      : problem_(problem), around_(around), fineness_(fineness) {
    add_rows();
    for (std::size_t unit = 0; unit < problem.sources.size(); ++unit) add_unit(unit);
    for (const auto& [line, row] : line_rows_) {
      overload_columns_[line] = add_slack(row, -1, problem.dearest_line);
      add_slack(row, 1, problem.dearest_line);
    }
    // The tangent to the losses can ask for more than the fleet has.
    for (const auto& [island, row] : island_rows_) {
      for (const double sign : {-1, 1}) add_slack(row, sign, 1e3 * problem.dearest_line);
    }
  }

  GridSolution solve() {
    model_.setLogLevel(0);
    model_.scaling(0);
    model_.setPrimalTolerance(kSolverTolerance);
    model_.setDualTolerance(kSolverTolerance);
    starts_.push_back(static_cast<CoinBigIndex>(entries_.size()));
    model_.loadProblem(static_cast<int>(costs_.size()), static_cast<int>(row_lows_.size()),
                       starts_.data(), entry_rows_.data(), entries_.data(), lows_.data(),
                       highs_.data(), costs_.data(), row_lows_.data(), row_highs_.data());
    model_.dual();
    if (!model_.isProvenOptimal()) model_.primal();
    if (!model_.isProvenOptimal())
      throw std::runtime_error(
          "the solver found no optimum for this grid; its numbers may be too far apart in size");
    GridSolution solution;
    read_units(solution);
    read_prices(solution);
    return solution;
  }

 private:
  struct Chord {
    std::size_t unit = 0;
    int column = 0;
    Interval span_mw;
  };

  int add_row(Interval range) {
    row_lows_.push_back(range.low);
    row_highs_.push_back(range.high);
    return static_cast<int>(row_lows_.size()) - 1;
  }

  int add_column(Interval range, double price) {
    starts_.push_back(static_cast<CoinBigIndex>(entries_.size()));
    lows_.push_back(range.low);
    highs_.push_back(range.high);
    costs_.push_back(price / problem_.price_scale);
    return static_cast<int>(costs_.size()) - 1;
  }

  /// To the last column.
  void add_entry(int row, double value) {
    if (std::abs(value) < 1e-13) return;
    entry_rows_.push_back(row);
    entries_.push_back(value);
  }

  int add_slack(int row, double sign, double price) {
    const int column = add_column({0, COIN_DBL_MAX}, price);
    add_entry(row, sign);
    return column;
  }

  void add_rows() {
    for (const auto& [island, load_mw] : problem_.loads) {
      double mw = -problem_.surplus_mw(island, around_.p_mw);
      for (std::size_t unit = 0; unit < around_.p_mw.size(); ++unit) {
        if (problem_.sources[unit].island == island)
          mw += problem_.delivery(unit, around_.p_mw) * around_.p_mw[unit];
      }
      island_rows_[island] = add_row({mw, mw});
    }
    for (const auto& [line, limit] : problem_.limits)
      line_rows_[line] =
          add_row({-limit.rating_mw - limit.base_mw, limit.rating_mw - limit.base_mw});
  }

  /// What the tangent leaves out of the losses, as a curvature of this unit's cost.
  [[nodiscard]] double loss_curvature(std::size_t unit) const {
    if (problem_.losses == nullptr || around_.lambda.empty()) return 0;
    return std::abs(around_.lambda.begin()->second) * problem_.losses->safe_slope_per_mw(unit);
  }

  [[nodiscard]] std::vector<double> corners_mw(std::size_t unit) const {
    const GridProblem::Source& source = problem_.sources[unit];
    const Interval limits = source.limits_mw;
    std::vector<double> corners{limits.low, limits.high};
    for (const CostPoint& point : source.cost->points())
      corners.push_back(limits.clamp(point.p_mw));
    for (double share = fineness_ / 2; share < 1 && (!source.is_flat() || loss_curvature(unit) > 0);
         share *= kChordGrowth) {
      for (const double sign : {-1, 1})
        corners.push_back(limits.clamp(around_.p_mw[unit] + sign * share * limits.width()));
    }
    std::sort(corners.begin(), corners.end());
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    return corners;
  }

  /// Its output is Pmin and the sum of its chords.
  void add_unit(std::size_t unit) {
    const GridProblem::Source& source = problem_.sources[unit];
    const double low_mw = source.limits_mw.low;
    const int own_row = add_row({low_mw, low_mw});
    output_columns_.push_back(add_column(source.limits_mw, 0));
    add_entry(own_row, 1);
    if (island_rows_.contains(source.island))
      add_entry(island_rows_[source.island], problem_.delivery(unit, around_.p_mw));
    for (const auto& [line, row] : line_rows_) add_entry(row, problem_.limits.at(line).h[unit]);
    if (source.limits_mw.width() == 0) return;
    // The chords bound it. Bounds of its own would hide which of them is free.
    lows_.back() = -COIN_DBL_MAX;
    highs_.back() = COIN_DBL_MAX;
    const std::vector<double> corners = corners_mw(unit);
    for (std::size_t i = 1; i < corners.size(); ++i) {
      const Interval span{corners[i - 1], corners[i]};
      const double slope = source.cost->marginal(span.middle()).middle() +
                           loss_curvature(unit) * (span.middle() - around_.p_mw[unit]);
      chords_.push_back({unit, add_column({0, span.width()}, slope), span});
      add_entry(own_row, -1);
    }
  }

  [[nodiscard]] bool is_basic(int column) const {
    return model_.getColumnStatus(column) == ClpSimplex::basic;
  }

  void read_units(GridSolution& solution) const {
    for (std::size_t unit = 0; unit < output_columns_.size(); ++unit)
      solution.p_mw.push_back(
          problem_.sources[unit].limits_mw.clamp(model_.getColSolution()[output_columns_[unit]]));
    for (const auto& [unit, column, span_mw] : chords_) {
      const GridProblem::Source& source = problem_.sources[unit];
      const Interval smooth_mw = source.smooth_span_mw(span_mw.middle());
      const double margin_mw = kSolverTolerance * source.limits_mw.width();
      double& p_mw = solution.p_mw[unit];
      if (is_basic(column) ||
          (p_mw > smooth_mw.low + margin_mw && p_mw < smooth_mw.high - margin_mw))
        solution.free_mw[unit] = smooth_mw;
      for (const double corner_mw : {smooth_mw.low, smooth_mw.high})
        p_mw = std::abs(p_mw - corner_mw) <= margin_mw ? corner_mw : p_mw;
    }
  }

  void read_prices(GridSolution& solution) const {
    const auto price_of = [&](int row) { return problem_.price_scale * model_.getRowPrice()[row]; };
    for (const auto& [island, row] : island_rows_) solution.lambda[island] = price_of(row);
    for (const auto& [line, row] : line_rows_) {
      if (model_.getRowStatus(row) == ClpSimplex::basic) continue;
      const double sign =
          model_.getRowActivity()[row] + problem_.limits.at(line).base_mw > 0 ? 1 : -1;
      const int column = overload_columns_.at(line);
      const bool is_overloaded = is_basic(column) || is_basic(column + 1);
      solution.mu[line] = is_overloaded ? sign * problem_.dearest_line : -price_of(row);
      if (!is_overloaded) solution.held[line] = sign;
    }
  }

  const GridProblem& problem_;
  const GridSolution& around_;
  double fineness_;
  std::map<std::size_t, int> island_rows_;
  std::map<std::size_t, int> line_rows_;
  std::map<std::size_t, int> overload_columns_;  ///< the next is for the other direction
  std::vector<int> output_columns_;
  std::vector<Chord> chords_;

  std::vector<double> row_lows_;
  std::vector<double> row_highs_;
  std::vector<double> lows_;
  std::vector<double> highs_;
  std::vector<double> costs_;
  std::vector<CoinBigIndex> starts_;
  std::vector<int> entry_rows_;
  std::vector<double> entries_;
  ClpSimplex model_;
};

}  // namespace

GridSolution solve_by_chords(const GridProblem& problem, const GridSolution& around,
                             double fineness) {
  return ChordProgram(problem, around, fineness).solve();
}

}  // namespace merit
