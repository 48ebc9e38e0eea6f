#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "coordinator/cli/commands.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/view/run_figures.hpp"
#include "coordinator/view/svg_figure.hpp"

namespace merit {

int command_figures(const FiguresOptions& options) {
  constexpr std::array kExamples{"paper-step", "paper-sine", "paper-commitment", "paper-bursts"};
  const std::filesystem::path folder = options.out;
  prepare_folder(folder);
  std::array<std::vector<Figure>, kExamples.size()> drawn;
  in_parallel(kExamples.size(), 0, [&](std::size_t i) {
    const Scenario scenario = ScenarioOptions{kExamples[i]}.read_to_run();
    const Plan plan = plan_fleet(scenario);
    drawn[i] = run_figures(
        scenario, play(scenario, plan, *simulator_for(scenario, plan), {.keeps_trace = true}));
  });
  const auto figure_of = [&](std::size_t example, std::string_view name) {
    return *std::find_if(drawn[example].begin(), drawn[example].end(),
                         [&](const Figure& one) { return one.name == name; });
  };
  const auto write = [&](const std::string& name, const std::string& svg) {
    write_file(folder / (name + ".svg"), svg);
    fmt::print("{}\n", (folder / (name + ".svg")).string());
  };

  std::vector<Figure> panels;
  for (std::size_t example = 0; example < 3; ++example) {
    for (const char* name : {"outputs", "cost", "mismatch"}) {
      const char letter = static_cast<char>('a' + panels.size());
      write(fmt::format("figure-1{}", letter),
            figure_svg(panels.emplace_back(figure_of(example, name))));
    }
  }
  write("figure-1", panels_svg(panels));
  write("figure-2", figure_svg(figure_of(3, "generation")));
  return kDone;
}

}  // namespace merit
