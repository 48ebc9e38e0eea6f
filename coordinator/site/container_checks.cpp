#include "coordinator/site/container_checks.hpp"

#include <fmt/core.h>

#include "coordinator/system/process.hpp"

namespace merit {
namespace {

constexpr std::chrono::seconds kTrialPatience{120};

/// In a container like the unit's own, but with no network.
Outcome try_in_container(const Deployment& deployment, std::size_t unit, UserMapping mapping,
                         const LentPython& python, const Arguments& words) {
  Arguments command{"docker",
                    "run",
                    "--rm",
                    "--network=none",
                    "--cap-drop=ALL",
                    "--user=" + container_user(mapping),
                    "--entrypoint=" + words.front(),
                    "--volume=" + deployment.agent_folder(unit).string() + ":/agent:ro"};
  if (mapping == UserMapping::remapped) command.emplace_back("--userns=host");
  for (const std::string& path : python.paths)
    command.push_back(fmt::format("--volume={0}:{0}:ro", path));
  for (const auto& [name, value] : python.environment)
    command.push_back(fmt::format("--env={}={}", name, value));
  command.push_back(image_of(deployment));
  command.insert(command.end(), words.begin() + 1, words.end());
  return run_program(command, "", kTrialPatience);
}

}  // namespace

bool image_has_python(const Deployment& deployment) {
  return try_in_container(deployment, 0, UserMapping::none, {}, {"sh", "-c", "command -v python3"})
             .status == 0;
}

void check_law_loads(const Deployment& deployment, std::size_t unit, UserMapping mapping,
                     const LentPython& python) {
  const Outcome outcome =
      try_in_container(deployment, unit, mapping, python,
                       {"/opt/merit/merit-agent", "/agent/agent.toml", "--check-law"});
  if (outcome.status == 0) return;
  throw std::runtime_error(
      fmt::format("the law does not load in a container{}: {}",
                  python.paths.empty()
                      ? ""
                      : " that borrows this host's Python, which all users must be able to read "
                        "(MERIT_PYTHON names another, and a --base-image may have its own)",
                  trimmed(outcome.errors)));
}

void check_key_is_readable(const Deployment& deployment, std::size_t unit, UserMapping mapping) {
  const std::filesystem::path folder = deployment.agent_folder(unit);
  const Outcome outcome =
      try_in_container(deployment, unit, mapping, {}, {"test", "-r", "/agent/agent.toml"});
  if (outcome.status == 0) return;
  throw std::runtime_error(fmt::format(
      "a container cannot read the files in {}. Docker must run on this host and see that "
      "folder; installed as a snap, it sees only what is in your home and not hidden. {}",
      folder.string(), trimmed(outcome.errors)));
}

}  // namespace merit
