#include <fmt/core.h>

#include "agent/law/baselines/baselines.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/model/embedded.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

void show_law(std::string_view name, std::string_view idea, std::string_view follows,
              std::string_view parameters, std::string_view needs) {
  fmt::print("{}\n  {}.\n  follows     {}\n  parameters  {}\n  needs       {}\n\n", name, idea,
             follows, parameters, needs);
}

std::string needs_text(std::uint32_t needs) {
  std::string text = (needs & MERIT_NEEDS_TWO_WAY_LINKS) != 0 ? "two-way links, " : "";
  if ((needs & MERIT_NEEDS_STRICTLY_CONVEX_COSTS) != 0) text += "strictly convex costs, ";
  return text + "on_silence = \"trip\"";
}

void list_laws() {
  show_law("distributed", "dac+L∂, the default", "Cherukuri and Cortés",
           "none; algorithm.gains is \"auto\", \"negotiated\", \"paper\" or a table", "nothing");
  show_law("centralized", "lm+L∂, in which every unit is told the fleet's mismatch",
           "Cherukuri and Cortés, equation (7)", "none; algorithm.gains as above",
           "the simulator, with no faults of the network");
  for (const Baseline& baseline : baselines()) {
    show_law(baseline.name, baseline.idea, baseline.follows,
             fmt::format("step: {}; by default worked out from the fleet", baseline.step),
             needs_text(baseline.entry()->needs));
  }
  std::fflush(stdout);
  fmt::print(
      stderr,
      "Choose one with --set algorithm.law=NAME. `merit laws new mine.py` starts your own.\n");
}

/// A path that starts with a dash would be taken for an option.
std::string argument_for(const std::filesystem::path& path) {
  return shell_word((path.string().starts_with('-') ? "." / path : path).string());
}

void write_starter(std::filesystem::path path) {
  const auto starter = find_file(example_files(), "starter" + path.extension().string());
  if (!starter) throw InputError({path}, "a law's name must end in .py or .cpp");
  if (const auto content = content_if_any(path); content && content != starter)
    throw InputError({path}, "this file exists; choose another name");
  if (path.has_parent_path()) prepare_folder(path.parent_path());
  write_file(path, *starter);
  fmt::print("wrote {}. To run it:\n", path.string());
  if (path.extension() == ".cpp") {
    // Both a build and an installation have include/ beside bin/.
    const auto headers = sibling_program("merit").parent_path().parent_path() / "include";
    const std::string source = argument_for(path);
    fmt::print("  c++ -std=c++17 -O2 -shared -fPIC -I{} {} -o {}\n", shell_word(headers.string()),
               source, argument_for(path.replace_extension(".so")));
  }
  fmt::print("  merit sim demo --set {}\n", shell_word("algorithm.law=" + path.string()));
}

}  // namespace

int command_laws(const LawsOptions& options) {
  options.new_file.empty() ? list_laws() : write_starter(options.new_file);
  return kDone;
}

}  // namespace merit
