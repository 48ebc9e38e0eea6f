#include <fmt/core.h>

#include <algorithm>

#include "coordinator/cli/commands.hpp"
#include "coordinator/input/scenario/sources.hpp"
#include "coordinator/system/files.hpp"

namespace merit {

int command_examples(const ExamplesOptions& options) {
  const std::vector<Example> examples = built_in_examples();
  if (options.name.empty()) {
    std::size_t width = 0;
    for (const Example& example : examples) width = std::max(width, example.name.size());
    for (const Example& example : examples)
      fmt::print("{:<{}}  {}\n", example.name, width, example.title);
    fmt::print(stderr,
               "\n`merit sim NAME` plays one, and `merit examples NAME` writes it out to edit.\n");
    return kDone;
  }
  const auto example = std::find_if(examples.begin(), examples.end(),
                                    [&](const Example& one) { return one.name == options.name; });
  if (example == examples.end())
    throw InputError({options.name}, "no such example; `merit examples` lists them");

  const std::filesystem::path folder = options.out;
  for (const Text& file : example->files) {
    Notices ignored;
    const std::string path = (folder / file.name).string();
    if (std::filesystem::exists(path) && read_text(path, ignored).content != file.content) {
      throw InputError(
          {path},
          "this file exists and differs from the example; choose another folder with --out");
    }
  }
  prepare_folder(folder);
  for (const Text& file : example->files) {
    write_file(folder / file.name, file.content);
    fmt::print("{}\n", (folder / file.name).string());
  }
  return kDone;
}

}  // namespace merit
