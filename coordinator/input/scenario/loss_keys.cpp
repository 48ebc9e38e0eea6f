#include "coordinator/input/scenario/loss_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "agent/config/toml.hpp"
#include "agent/model/line_terms.hpp"
#include "coordinator/input/losses/loss_table.hpp"

namespace merit {
namespace {

constexpr double kUsualBaseMva = 100;
// What grids lose at full output, as a share of it. The two readings of one matrix are a hundred
// times apart, so at most one lies within this.
constexpr Interval kLikelyLossShare{0.003, 0.25};

PrintedLosses read_inline(const Value& table, std::size_t size) {
  table.table({"b", "b0", "b00", "unit", "base_mva"});
  const auto numbers_of = [&](const Value& list) {
    std::vector<double> numbers = list.numbers();
    if (numbers.size() != size)
      list.fail(fmt::format("has {} numbers for {} units", numbers.size(), size));
    return numbers;
  };
  PrintedLosses printed;
  for (const Value& row : table.at("b").list()) {
    printed.matrix.b.push_back(numbers_of(row));
    printed.lines.push_back(row.place.line);
  }
  if (printed.lines.size() != size)
    table.at("b").fail(fmt::format("has {} rows for {} units", printed.lines.size(), size));
  const Value* b0 = table.find("b0");
  printed.matrix.b0 = b0 != nullptr ? numbers_of(*b0) : std::vector<double>(size);
  printed.matrix.b00 = table.number_or("b00", 0);
  return printed;
}

LossMatrix in_mw(LossMatrix matrix, double base_mva) {
  for (std::vector<double>& row : matrix.b) {
    for (double& entry : row) entry /= base_mva;
  }
  matrix.b00 *= base_mva;
  return matrix;
}

/// Turns what was printed into a matrix that can be dispatched with, or says why not.
class LossChecker {
 public:
  LossChecker(const std::vector<Unit>& units, PrintedLosses printed, const ReadContext& context)
      : units_(units), printed_(std::move(printed)), context_(context) {
    for (const Unit& unit : units) {
      full_mw_.push_back(std::max(unit.generator.limits_mw().high, 0.0));
      capacity_mw_ += full_mw_.back();
    }
  }

  LossMatrix check() {
    refuse_triangle();
    make_symmetric();
    const double base_mva = find_base_mva();
    compare_with_statements(base_mva);
    LossMatrix matrix = in_mw(printed_.matrix, base_mva);
    context_.note("unit", base_mva == 1 ? "MW" : fmt::format("per unit on {:g} MVA", base_mva));
    context_.note("losses at full output", fmt::format("{:.4g} MW", matrix.losses_mw(full_mw_)));
    check_slopes(matrix);
    doubt_other_terms(matrix);
    if (!matrix.is_convex())
      context_.warn(line(),
                    "B is not positive semidefinite, as a grid's is, so look for a misprint; the "
                    "optimum may be only a local one");
    return matrix;
  }

 private:
  [[nodiscard]] std::size_t line() const { return printed_.lines.front(); }

  /// Its other half may be the mirror image, or may have been added in.
  void refuse_triangle() const {
    const auto& b = printed_.matrix.b;
    bool has_lower = false;
    bool has_upper = false;
    for (std::size_t i = 0; i < b.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        has_lower = has_lower || b[i][j] != 0;
        has_upper = has_upper || b[j][i] != 0;
      }
    }
    if (has_lower != has_upper)
      context_.refuse(line(), "B has only zeros on one side of its diagonal; give both sides");
  }

  void compare_with_statements(double base_mva) const {
    const bool has_key = context_.key("unit") != nullptr || context_.key("base_mva") != nullptr;
    const bool differs = base_mva == 1 ? printed_.base_mva.has_value()
                                       : printed_.says_mw || (printed_.base_mva > 0 &&
                                                              printed_.base_mva != base_mva);
    if (!differs) return;
    if (has_key) return context_.warn(0, "the file states another unit than the keys, which count");
    context_.refuse(
        line(), fmt::format("some terms seem to be per unit and some in MW; give all in one, and "
                            "say which by {} or {}",
                            context_.setting("unit", "MW"), context_.setting("base_mva = 100")));
  }

  /// In published matrices both are small beside B.
  void doubt_other_terms(const LossMatrix& matrix) const {
    constexpr double kLargestLikelyB0 = 0.1;
    constexpr double kLargestLikelyB00Share = 0.02;
    const bool has_large_b0 = std::any_of(matrix.b0.begin(), matrix.b0.end(), [](double b0) {
      return std::abs(b0) > kLargestLikelyB0;
    });
    const double losses_mw = matrix.losses_mw(full_mw_);
    if (has_large_b0 || losses_mw < 0 ||
        std::abs(matrix.b00) > kLargestLikelyB00Share * capacity_mw_)
      context_.warn(0, fmt::format("b0 or b00 is unusually large, so look for a missing factor: at "
                                   "full output, {:.4g} of {:.4g} MW would be lost",
                                   losses_mw, capacity_mw_));
  }

  /// Only the symmetric part counts in PᵀBP, so nothing is changed but a misprint is named.
  void make_symmetric() {
    auto& b = printed_.matrix.b;
    bool has_warned = false;
    for (std::size_t i = 0; i < b.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (std::abs(b[i][j] - b[j][i]) > 1e-9 * std::abs(b[i][j]) &&
            !std::exchange(has_warned, true))
          context_.warn(
              printed_.lines[i],
              fmt::format("B is not symmetric: units {} and {} have both {:g} and {:g}; "
                          "each such pair counts as its mean",
                          in_quotes(units_[i].id), in_quotes(units_[j].id), b[i][j], b[j][i]));
        b[i][j] = b[j][i] = (b[i][j] + b[j][i]) / 2;
      }
    }
  }

  /// Of PᵀBP alone, which is what the base scales down.
  [[nodiscard]] double loss_share(double base_mva) const {
    const LossMatrix square{printed_.matrix.b, std::vector<double>(full_mw_.size())};
    return capacity_mw_ > 0 ? square.losses_mw(full_mw_) / base_mva / capacity_mw_ : 0;
  }

  /// 1 for MW.
  [[nodiscard]] double find_base_mva() const {
    const Value* unit = context_.key("unit");
    const Value* base = context_.key("base_mva");
    const bool is_in_mw = unit != nullptr && unit->choice({"MW", "pu"}) == 0;
    if (is_in_mw && base != nullptr) base->fail("cannot go with unit = \"MW\"");
    if (is_in_mw) return 1;
    if (base != nullptr) return base->number({1e-6, 1e6});
    const double stated_mva = printed_.base_mva.value_or(0);
    const double base_mva = stated_mva > 0 ? stated_mva : kUsualBaseMva;
    if (unit != nullptr) return base_mva;
    if (printed_.base_mva.has_value() != printed_.says_mw && (printed_.says_mw || stated_mva > 0))
      return printed_.says_mw ? 1 : base_mva;
    return guess_base_mva(base_mva);
  }

  [[nodiscard]] double guess_base_mva(double base_mva) const {
    const auto is_likely = [&](double mva) {
      return kLikelyLossShare.distance_to(loss_share(mva)) == 0;
    };
    const bool says_per_unit = printed_.base_mva && !printed_.says_mw;
    if (!says_per_unit && is_likely(1) && !is_likely(base_mva)) return 1;
    const std::string readings = fmt::format(
        "at full output B would lose {:.3g}% of the power if it is in MW, and {:.3g}% if it is per "
        "unit on {:g} MVA",
        100 * loss_share(1), 100 * loss_share(base_mva), base_mva);
    const std::string keys =
        fmt::format("{} or {}", context_.setting("unit", "MW"),
                    context_.setting(fmt::format("base_mva = {:g}", base_mva)));
    if (!says_per_unit && is_likely(1) == is_likely(base_mva))
      context_.refuse(line(), fmt::format("the unit is in doubt: {}; set {}", readings, keys));
    context_.warn(line(), fmt::format("read as per unit on {:g} MVA: {}; {} says which it is",
                                      base_mva, readings, keys));
    return base_mva;
  }

  void check_slopes(const LossMatrix& matrix) const {
    std::vector<Interval> limits_mw;
    for (const Unit& unit : units_) {
      limits_mw.push_back(unit.generator.limits_mw());
      limits_mw.back().include(0);
    }
    for (std::size_t unit = 0; unit < units_.size(); ++unit) {
      const Interval range = matrix.incremental_range(unit, limits_mw);
      const double worst = range.high > -range.low ? range.high : range.low;
      if (std::abs(worst) <= kMostIncrementalLoss) continue;
      context_.refuse(
          printed_.lines[unit],
          fmt::format("unit {} could lose {:.4g} MW of one more MW, and may lose at most "
                      "{:g}; look for a missing factor, or if B is per unit set {}",
                      in_quotes(units_[unit].id), worst, kMostIncrementalLoss,
                      context_.setting("base_mva = 100")));
    }
  }

  const std::vector<Unit>& units_;
  PrintedLosses printed_;
  const ReadContext& context_;
  std::vector<double> full_mw_;
  double capacity_mw_ = 0;
};

LossMatrix read_matrix(const Value& key, const UnitIndex& index, const Sources& sources,
                       const Scenario& scenario, Notices& notices) {
  if (index.size() > kMostUnitsWithLosses)
    key.fail(fmt::format("is for at most {} units", kMostUnitsWithLosses));
  for (const Unit& unit : scenario.units) {
    if (!unit.generator.loss_mw().is_zero())
      key.fail(fmt::format("would count the losses twice, since unit {} has a 'loss' of its own",
                           in_quotes(unit.id)));
  }
  if (scenario.has_lines() && scenario.transmission->count_islands() > 1)
    key.fail("cannot tell in which of the grid's electrical islands the power is lost");
  const bool has_keys = key.kind == Value::Kind::table;
  if (has_keys && key.find("b") != nullptr) {
    Account account{key.place.file};
    const ReadContext context(key, "grid.losses", account, notices);
    return LossChecker(scenario.units, read_inline(key, index.size()), context).check();
  }
  if (has_keys) check_loss_keys(key);
  auto [file, context] = sources.open(key, "grid.losses");
  return LossChecker(scenario.units, read_loss_table(std::move(file), &index, context), context)
      .check();
}

}  // namespace

void read_losses(const Value& root, const UnitIndex& index, const Sources& sources,
                 const Scenario* deployed, Scenario& scenario, Notices& notices) {
  if (deployed != nullptr) scenario.losses = deployed->losses;
  const Value* grid = root.find("grid");
  const Value* key = grid != nullptr ? grid->find("losses") : nullptr;
  if (key == nullptr) return;
  auto matrix = std::make_shared<LossMatrix>(read_matrix(*key, index, sources, scenario, notices));
  if (deployed != nullptr && !(deployed->losses && *deployed->losses == *matrix))
    key->fail("differs from the deployment's, which only `merit init` sets");
  scenario.losses = std::move(matrix);
}

std::string losses_toml(const Scenario& scenario) {
  if (!scenario.losses) return {};
  std::string text = "\n[grid.losses]\nunit = \"MW\"\nb = [\n";
  for (const std::vector<double>& row : scenario.losses->b)
    text += "  " + toml_numbers(row) + ",\n";
  return text + fmt::format("]\nb0 = {}\nb00 = {}\n", toml_numbers(scenario.losses->b0),
                            toml_number(scenario.losses->b00));
}

}  // namespace merit
