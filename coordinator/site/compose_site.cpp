#include <fmt/core.h>

#include <mutex>
#include <set>
#include <sstream>

#include "coordinator/deployment/compose_file.hpp"
#include "coordinator/site/bundle.hpp"
#include "coordinator/site/container_checks.hpp"
#include "coordinator/site/site.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

constexpr std::chrono::seconds kDockerPatience{120};
constexpr std::chrono::seconds kBuildPatience{600};

std::string docker(Arguments arguments, const Arguments& names = {}) {
  arguments.insert(arguments.begin(), "docker");
  arguments.insert(arguments.end(), names.begin(), names.end());
  return output_of(arguments, "", kDockerPatience);
}

struct Container {
  ProcessState state = ProcessState::stopped;
  std::string folder;  ///< that Compose made it from
};

class ComposeSite final : public Site {
 public:
  ComposeSite(const Deployment& deployment, SiteOptions options)
      : deployment_(deployment),
        options_(std::move(options)),
        label_("label=org.merit.fleet=" + deployment.fleet) {}

  /// An agent cannot remove its own, since its folder is read-only.
  ~ComposeSite() override {
    std::error_code ignored;
    for (const std::size_t unit : awaiting_) std::filesystem::remove(await_file(unit), ignored);
  }

  void prepare(const Units& units) override {
    const UserMapping mapping =
        user_mapping_of(docker({"info", "--format", "{{.SecurityOptions}}"}));
    if (docker({"images", "--quiet", image_of(deployment_)}).empty()) build_image();
    const auto& law = deployment_.scenario.algorithm.law;
    const LentPython python = has_python_law() && !image_has_python(deployment_)
                                  ? lend_python(deployment_.folder)
                                  : LentPython();
    write_compose_additions(deployment_, mapping, python);
    if (units.empty()) return;
    check_key_is_readable(deployment_, units.front(), mapping);
    if (law && law->file) check_law_loads(deployment_, units.back(), mapping, python);
  }

  Survey act(Act act, const Units& units) override {
    std::string trouble;
    try {
      if (act != Act::look) carry_out(act, units);
    } catch (const std::runtime_error& error) {
      trouble = error.what();
    }
    Survey survey;
    try {
      auto all = containers();
      for (const std::size_t unit : units)
        survey[unit] = {all[deployment_.full_name_of(unit)].state, trouble};
    } catch (const std::runtime_error& error) {
      for (const std::size_t unit : units) survey[unit] = {ProcessState::unreachable, error.what()};
    }
    return survey;
  }

  std::map<std::size_t, std::string> logs(const Units& units, unsigned lines) override {
    std::vector<Outcome> outcomes(units.size());
    const auto fetch = [&](std::size_t i) {
      outcomes[i] = run_program(
          {"docker", "logs", "--tail", std::to_string(lines), deployment_.full_name_of(units[i])},
          "", kDockerPatience);
    };
    in_parallel(units.size(), 0, fetch, OnInterrupt::finish);
    std::map<std::size_t, std::string> logs;
    for (std::size_t i = 0; i < units.size(); ++i) {
      const auto& [status, output, errors] = outcomes[i];
      if (status == 0) logs[units[i]] = output + errors;
      if (status != 0 && errors.find("No such container") != std::string::npos) logs[units[i]] = "";
    }
    return logs;
  }

  std::optional<std::string> other_owner() override {
    std::set<std::string> folders;
    try {
      for (const auto& [name, container] : containers()) folders.insert(container.folder);
    } catch (const std::runtime_error&) {
      // Without Docker there is no telling, and the agents may still answer.
    }
    for (const std::string& folder : folders) {
      if (is_twin_folder(deployment_, folder)) return folder;
    }
    return std::nullopt;
  }

  Roster roster() override { return deployment_.roster(); }

 private:
  [[nodiscard]] std::filesystem::path await_file(std::size_t unit) const {
    return deployment_.agent_folder(unit) / "await";
  }

  /// By name.
  [[nodiscard]] std::map<std::string, Container> containers() const {
    std::istringstream lines(
        docker({"ps", "--all", "--filter", label_, "--format",
                R"({{.Names}} {{.State}} {{.Label "com.docker.compose.project.working_dir"}})"}));
    std::map<std::string, Container> all;
    for (std::string name, state; lines >> name >> state;) {
      Container& container = all[name];
      std::getline(lines.ignore(), container.folder);
      if (state == "running" || state == "restarting") container.state = ProcessState::running;
      if (state == "paused") container.state = ProcessState::suspended;
    }
    return all;
  }

  /// Gives a Docker command those of the units' containers that are in `state`.
  void apply(const Arguments& command, const Units& units, ProcessState state) const {
    const auto in_state = [&] {
      auto all = containers();
      Arguments names;
      for (const std::size_t unit : units) {
        const auto found = all.find(deployment_.full_name_of(unit));
        if (found != all.end() && found->second.state == state) names.push_back(found->first);
      }
      return names;
    };
    try {
      if (const Arguments names = in_state(); !names.empty()) docker(command, names);
    } catch (const std::runtime_error&) {
      // A container may have ended by itself meanwhile.
      if (const Arguments names = in_state(); !names.empty()) docker(command, names);
    }
  }

  void await_end(const Units& units) const {
    const auto have_ended = [&] {
      auto all = containers();
      return std::all_of(units.begin(), units.end(), [&](std::size_t unit) {
        return all[deployment_.full_name_of(unit)].state == ProcessState::stopped;
      });
    };
    wait_until(have_ended, std::chrono::seconds(2), std::chrono::milliseconds(50));
  }

  void carry_out(Act act, const Units& units) {
    const bool kills = act == Act::kill || act == Act::restart;
    if (kills || act == Act::leave || act == Act::resume)
      apply({"unpause"}, units, ProcessState::suspended);
    if (act == Act::suspend) apply({"pause"}, units, ProcessState::running);
    if (act == Act::leave) apply({"kill", "--signal", "TERM"}, units, ProcessState::running);
    if (kills) apply({"kill"}, units, ProcessState::running);
    if (kills || act == Act::await_end) await_end(units);
    if (act == Act::start || act == Act::restart) start(units, act == Act::start);
    if (act == Act::remove) remove(units);
  }

  void start(const Units& units, bool may_add_coordinator) {
    auto all = containers();
    // A container mounts the folder by the path that it had when the container was made.
    Arguments moved;
    for (const auto& [name, container] : all) {
      std::error_code ignored;
      const auto is_its = [&, own = name](std::size_t unit) {
        return deployment_.full_name_of(unit) == own;
      };
      if (container.state == ProcessState::stopped &&
          std::any_of(units.begin(), units.end(), is_its) &&
          !std::filesystem::equivalent(container.folder, deployment_.folder, ignored))
        moved.push_back(name);
    }
    if (!moved.empty()) docker({"rm"}, moved);
    for (const std::string& name : moved) all.erase(name);
    Arguments services;
    for (const std::size_t unit : units) {
      const auto found = all.find(deployment_.full_name_of(unit));
      if (found == all.end()) services.push_back(deployment_.name_of(unit));
      if (found != all.end() && found->second.state != ProcessState::stopped) continue;
      write_file(await_file(unit), fmt::format("{}\n", await_seconds(deployment_)));
      give_to_folders_owner(await_file(unit));
      const std::scoped_lock lock(mutex_);
      awaiting_.insert(unit);
    }
    apply({"start"}, units, ProcessState::stopped);
    if (options_.with_coordinator && may_add_coordinator) services.emplace_back("coordinator");
    if (!services.empty()) compose_up(services);
  }

  /// By Docker alone, so that it works whatever has become of compose.yaml.
  void remove(const Units& units) const {
    std::error_code ignored;
    for (const std::size_t unit : units) std::filesystem::remove(await_file(unit), ignored);
    if (units.size() < deployment_.seats.size()) return apply({"rm"}, units, ProcessState::stopped);
    const auto remove_listed = [&](Arguments list, const Arguments& removal) {
      list.insert(list.end(), {"--filter", label_});
      std::istringstream words(docker(list));
      const Arguments names{std::istream_iterator<std::string>(words), {}};
      if (!names.empty()) docker(removal, names);
    };
    remove_listed({"ps", "--all", "--quiet"}, {"rm", "--force"});
    remove_listed({"network", "ls", "--quiet"}, {"network", "rm"});
    if (!docker({"images", "--quiet", image_of(deployment_)}).empty())
      docker({"image", "rm", image_of(deployment_)});
  }

  void compose_up(const Arguments& services) const {
    const bool has_v2 =
        run_program({"docker", "compose", "version"}, "", kDockerPatience).status == 0;
    Arguments command = has_v2 ? Arguments{"docker", "compose"} : Arguments{"docker-compose"};
    // docker-compose 1.29 cannot recreate a container under a recent engine.
    command.insert(command.end(), {"--project-name", deployment_.fleet, "--file",
                                   deployment_.folder / "compose.yaml", "--file",
                                   deployment_.folder / kComposeAdditions, "--profile",
                                   "coordinator", "up", "--detach", "--no-recreate"});
    command.insert(command.end(), services.begin(), services.end());
    output_of(command, "", kBuildPatience);
  }

  [[nodiscard]] bool has_python_law() const {
    const auto& law = deployment_.scenario.algorithm.law;
    return law && law->file && law->file->is_python();
  }

  void build_image() const {
    const TemporaryFolder context;
    make_bundle(context.path() / "bundle", {"merit", "merit-agent"},
                deployment_.scenario.algorithm.law.get());
    write_file(context.path() / "bundle/health-check.sh", deploy_file("health-check.sh"));
    std::filesystem::permissions(context.path() / "bundle/health-check.sh",
                                 std::filesystem::perms::others_read,
                                 std::filesystem::perm_options::add);
    prepare_folder(context.path() / "overlay");
    // A Python that root has installed for itself is mounted below /root, which images keep closed.
    if (has_python_law()) prepare_folder(context.path() / "overlay/root");
    for (const char* folder : {"overlay", "overlay/root"}) {
      std::error_code ignored;
      std::filesystem::permissions(context.path() / folder,
                                   static_cast<std::filesystem::perms>(0755), ignored);
    }
    write_file(context.path() / "Dockerfile", deploy_file("Dockerfile"));
    Arguments command{"docker",  "build",
                      "--quiet", "--force-rm",
                      "--tag",   image_of(deployment_),
                      "--label", "org.merit.fleet=" + deployment_.fleet};
    if (!options_.base_image.empty())
      command.insert(command.end(), {"--build-arg", "BASE_IMAGE=" + options_.base_image});
    // As a snap, Docker has a /tmp of its own, so the context goes by standard input.
    command.emplace_back("-");
    const Outcome outcome = run_program(
        command, archive_of(context.path(), {"Dockerfile", "bundle", "overlay"}), kBuildPatience);
    if (outcome.status != 0) {
      throw std::runtime_error(
          "cannot build the image: " + outcome.errors +
          "With no image registry in reach, make-base-image.sh makes a base for --base-image.");
    }
  }

  const Deployment& deployment_;
  SiteOptions options_;
  std::string label_;
  std::mutex mutex_;
  std::set<std::size_t> awaiting_;
};

}  // namespace

std::unique_ptr<Site> compose_site(const Deployment& deployment, const SiteOptions& options) {
  return std::make_unique<ComposeSite>(deployment, options);
}

}  // namespace merit
