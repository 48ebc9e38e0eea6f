#include "coordinator/grid/simulated_lines.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "coordinator/grid/power_flow.hpp"

namespace merit {
namespace {

constexpr std::uint32_t kUnitsThatHearAMeter = 3;
// Long enough for a third unit to notice that the first two do not keep the price.
constexpr std::uint64_t kIdleSilences = 5;
// A line that comes back sooner than this may be swinging, which its keeper must see as a whole.
constexpr std::uint64_t kLongestGapSilences = 200;

}  // namespace

SimulatedLines::SimulatedLines(const Scenario& scenario)
    : grid_(*scenario.transmission), silence_ticks_(silence_ticks(scenario.algorithm)) {}

void SimulatedLines::set_changes(const LineChanges& changes) {
  has_changed_ = std::exchange(changes_, changes) != changes || has_changed_;
}

void SimulatedLines::set_extra_loads(const std::map<std::size_t, double>& extra_mw) {
  has_changed_ = std::exchange(extra_mw_, extra_mw) != extra_mw || has_changed_;
}

void SimulatedLines::carry(double load_mw, GridState& state) {
  if (std::exchange(has_changed_, false)) {
    state.power_flow = std::make_shared<const PowerFlow>(grid_.with(changes_), extra_mw_);
    for (auto& [line, mention] : mentions_) mention.shift_factors.clear();
  }
  state.flows_mw = state.power_flow->flows_mw(state.outputs_mw(), load_mw);
}

void SimulatedLines::note_price(LineId line) {
  if (line >= grid_.lines.size() ||
      (mentions_.size() >= kMostPricedLines && !mentions_.contains(line)))
    return;
  std::uint64_t& needed_at = needed_at_.try_emplace(line, tick_).first->second;
  const std::uint64_t gap_ticks = tick_ - std::exchange(needed_at, tick_);
  std::uint64_t& patience_ticks = mentions_[line].patience_ticks;
  const bool is_back = gap_ticks > kIdleSilences * silence_ticks_ &&
                       gap_ticks < kLongestGapSilences * silence_ticks_;
  patience_ticks =
      std::max({patience_ticks, kIdleSilences * silence_ticks_, is_back ? 2 * gap_ticks : 0});
}

void SimulatedLines::mention_overloads(const GridState& state) {
  const std::vector<Line>& lines = state.power_flow->grid().lines;
  ++tick_;
  std::erase_if(mentions_, [&](const auto& entry) {
    return tick_ - needed_at_[entry.first] > entry.second.patience_ticks ||
           !lines[entry.first].is_limited();
  });
  std::vector<std::pair<double, std::size_t>> overloads;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    const double overload = overload_of(lines[line], state.flows_mw[line]);
    if (overload > 0) overloads.emplace_back(overload, line);
  }
  std::sort(overloads.begin(), overloads.end(), std::greater());
  for (const auto& [overload, line] : overloads) note_price(static_cast<LineId>(line));
}

void SimulatedLines::read_meters(const GridState& state, const std::vector<bool>& is_on,
                                 std::vector<Measurement>& meters) {
  mention_overloads(state);
  const Transmission& grid = state.power_flow->grid();
  for (Measurement& meter : meters) meter.lines.clear();
  for (auto& [line, mention] : mentions_) {
    if (mention.shift_factors.empty()) {
      mention.shift_factors = state.power_flow->shift_factors(line);
      mention.nearest_units = grid.units_near(line);
    }
    for (std::size_t unit = 0; unit < meters.size(); ++unit)
      meters[unit].lines.push_back({static_cast<LineId>(line), mention.shift_factors[unit]});
    std::uint32_t rank = 0;
    for (const std::size_t unit : mention.nearest_units) {
      if (!is_on[unit]) continue;
      meters[unit].lines.back().meter = {state.flows_mw[line], grid.lines[line].rating_mw, rank};
      if (++rank == kUnitsThatHearAMeter) break;
    }
  }
}

}  // namespace merit
