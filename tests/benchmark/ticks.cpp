// Ticks to the optimum beside the baselines, all measured by `merit compare`.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "agent/model/random.hpp"
#include "coordinator/system/process.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/files.hpp"

namespace merit {
namespace {

constexpr const char* kAuto = "distributed";
constexpr const char* kNegotiated = "distributed:gains=negotiated";

struct LawTicks {
  std::vector<double> ticks;  ///< infinite for a run that never got there
  std::string step;
};

/// By law, without those that cannot take the case.
using TicksByLaw = std::map<std::string, LawTicks>;

std::vector<std::string> cells_of(const std::string& line) {
  std::vector<std::string> cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

TicksByLaw compare(const Arguments& scenario, const std::string& baselines,
                   const Arguments& options, const std::string& measure = "ticks_to_optimum") {
  const ScratchFolder folder;
  Arguments command{sibling_program("merit"),
                    "compare",
                    "--out",
                    folder.path(),
                    "--tune",
                    "--measure",
                    measure,
                    "--laws",
                    fmt::format("{},{},{}", kAuto, kNegotiated, baselines)};
  for (const Arguments& more : {scenario, options})
    command.insert(command.end(), more.begin(), more.end());
  output_of(command, "", std::chrono::hours(1));

  std::istringstream lines(content_of(folder / "compare.csv"));
  std::string line;
  std::getline(lines, line);
  const std::vector<std::string> titles = cells_of(line);
  TicksByLaw by_law;
  while (std::getline(lines, line)) {
    const auto cell = [&, cells = cells_of(line)](const std::string& title) {
      return cells.at(static_cast<std::size_t>(std::find(titles.begin(), titles.end(), title) -
                                               titles.begin()));
    };
    if (cell("ending") == "refused") continue;
    LawTicks& runs = by_law[cell("law")];
    runs.ticks.push_back(cell(measure).empty() ? HUGE_VAL : std::stod(cell(measure)));
    runs.step = cell("step");
  }
  return by_law;
}

std::string median_and_worst(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const auto text = [](double value) {
    return std::isfinite(value) ? fmt::format("{:.5g}", value) : "never";
  };
  if (values.size() == 1) return text(values[0]);
  return fmt::format("median {}, worst {}",
                     text((values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2),
                     text(values.back()));
}

void print_ticks(const std::string& what, const TicksByLaw& by_law) {
  std::string theirs;
  for (const auto& [law, runs] : by_law) {
    if (law.starts_with(kAuto)) continue;
    theirs +=
        fmt::format("{}{}{}: {}", theirs.empty() ? "" : "; ", law,
                    runs.step.empty() ? "" : " at " + runs.step, median_and_worst(runs.ticks));
  }
  print_row(what,
            fmt::format("auto: {}; negotiated: {}", median_and_worst(by_law.at(kAuto).ticks),
                        median_and_worst(by_law.at(kNegotiated).ticks)),
            theirs);
}

void measure_public_cases() {
  if (!std::filesystem::exists(public_data_path("optima.csv")))
    return print_row("Public cases", "MERIT_TEST_DATA has none", "");
  TicksByLaw all;
  std::vector<double> ratios;
  for (const auto& row : public_data_rows("optima.csv")) {
    const TicksByLaw one = compare({public_data_path(row[0])}, "admm", {}, "settled_ticks");
    for (const auto& [law, runs] : one) all[law].ticks.push_back(runs.ticks[0]);
    ratios.push_back(std::max(one.at(kAuto).ticks[0], 1.0) /
                     std::max(one.at("admm").ticks[0], 1.0));
  }
  print_ticks(fmt::format("Ticks to settle, {} public cases, tuned for each", ratios.size()), all);
  print_row("Auto gains over ADMM, case by case", median_and_worst(ratios), "1");
}

/// Sizes and prices are log-normal, as in real fleets.
void measure_linear_fleets() {
  constexpr std::array kSizes{10U, 30U, 60U, 120U, 250U, 500U};
  constexpr std::size_t kFleets = 18;
  Random random(kFleets);
  const auto log_normal = [&](double mean, double deviation) {
    double sum = -6;
    for (int draw = 0; draw < 12; ++draw) sum += random.uniform(0, 1);
    return std::exp(mean + deviation * sum);
  };
  const ScratchFolder folder;
  TicksByLaw all;
  for (std::size_t fleet = 0; fleet < kFleets; ++fleet) {
    std::string table = "id,b,pmin,pmax\n";
    double capacity_mw = 0;
    for (unsigned unit = 0; unit < kSizes[fleet % kSizes.size()]; ++unit) {
      const double pmax_mw = std::ceil(log_normal(4.5, 1));
      capacity_mw += pmax_mw;
      table += fmt::format("u{},{:.2f},0,{}\n", unit, log_normal(3.2, 0.6), pmax_mw);
    }
    const std::string load = fmt::format("--load={:.0f}", capacity_mw * random.uniform(0.2, 0.9));
    for (const auto& [law, runs] :
         compare({folder.write("units.csv", table), load}, "admm", {}, "settled_ticks"))
      all[law].ticks.push_back(runs.ticks[0]);
  }
  print_ticks(fmt::format("Ticks to settle, {} random linear fleets, tuned for each", kFleets),
              all);
}

}  // namespace

void measure_ticks() {
  const Arguments directed{"demo", "--set", "event=[]", "--set", "expect={}"};
  Arguments fleet = directed;
  fleet.insert(fleet.end(), {"--set", "fleet.topology=paper-undirected"});
  const std::string quick = "admm,gradient-tracking";
  const std::string all = quick + ",mismatch-feedback,consensus-innovations";
  const std::string loads = "--vary=load.mw=1100:3400:1";

  print_ticks("Ticks to 0.1 MW, 15 units on Ĝ at 2630 MW", compare(fleet, all, {}));
  print_ticks("The same with 20% loss, 10 seeds",
              compare(fleet, all, {"--set=network.loss=0.2", "--seeds=10"}));
  print_ticks("The same with 5 ticks of delay", compare(fleet, all, {"--set=network.delay=0.05"}));
  print_ticks("On the directed G", compare(directed, all, {}));
  for (const std::string topology : {"ring", "star"})
    print_ticks("On a " + topology, compare(directed, quick, {"--set=fleet.topology=" + topology}));
  print_ticks("On Ĝ at every MW from 1100 to 3400, tuned for the median",
              compare(fleet, quick, {loads}));
  print_ticks("The same, tuned for the worst", compare(fleet, quick, {loads, "--worst"}));
  measure_public_cases();
  measure_linear_fleets();
}

}  // namespace merit
