#include <csignal>
#include <mutex>

#include "coordinator/deployment/bundle.hpp"
#include "coordinator/deployment/compose_file.hpp"
#include "coordinator/deployment/site.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

constexpr std::chrono::seconds kDockerPatience{60};
constexpr std::chrono::seconds kBuildPatience{600};

class ComposeSite final : public Site {
 public:
  ComposeSite(const Deployment& deployment, SiteOptions options)
      : deployment_(deployment), options_(std::move(options)) {}

  void start(const std::vector<std::size_t>& units) override {
    output_of({"docker", "version"}, "", kDockerPatience);
    if (run_program({"docker", "image", "inspect", image_of(deployment_)}, "", kDockerPatience)
            .status != 0)
      build_image();
    // docker-compose 1.29 cannot recreate a container under a recent engine.
    Arguments arguments{"up", "--detach", "--no-recreate"};
    for (const std::size_t unit : units) arguments.push_back(deployment_.name_of(unit));
    if (options_.with_coordinator) arguments.emplace_back("coordinator");
    compose(arguments);
  }

  void stop_all() override {
    compose({"down", "--remove-orphans"});
    run_program({"docker", "image", "rm", image_of(deployment_)}, "",
                kDockerPatience);  // There may be none.
  }

  void restart(std::size_t unit) override {
    signal(unit, SIGKILL);
    docker({"start"}, unit);
  }

  void signal(std::size_t unit, int number) override {
    const std::string state(trimmed(docker({"inspect", "--format", "{{.State.Status}}"}, unit)));
    if (state == "paused" && number != SIGSTOP) docker({"unpause"}, unit);
    if (state != "running" && state != "paused" && state != "restarting") return;
    if (number == SIGSTOP && state == "running") docker({"pause"}, unit);
    if (number == SIGTERM) docker({"stop"}, unit);
    if (number == SIGKILL) docker({"kill"}, unit);
  }

  std::string log_of(std::size_t unit, unsigned lines) override {
    const Outcome outcome = run_program(
        {"docker", "logs", "--tail", std::to_string(lines), deployment_.full_name_of(unit)}, "",
        kDockerPatience);
    return outcome.output + outcome.errors;
  }

  Roster roster() override { return deployment_.roster(); }

 private:
  std::string docker(Arguments arguments, std::size_t unit) {
    arguments.insert(arguments.begin(), "docker");
    arguments.push_back(deployment_.full_name_of(unit));
    return output_of(arguments, "", kDockerPatience);
  }

  void compose(const Arguments& arguments) {
    const bool has_v2 =
        run_program({"docker", "compose", "version"}, "", kDockerPatience).status == 0;
    Arguments command = has_v2 ? Arguments{"docker", "compose"} : Arguments{"docker-compose"};
    command.insert(command.end(),
                   {"--project-name", deployment_.fleet, "--file",
                    deployment_.folder / "compose.yaml", "--profile", "coordinator"});
    command.insert(command.end(), arguments.begin(), arguments.end());
    output_of(command, "", kBuildPatience);
  }

  void build_image() {
    const TemporaryFolder context;
    make_bundle(context.path() / "bundle", {"merit", "merit-agent"});
    write_file(context.path() / "Dockerfile", deploy_file("Dockerfile"));
    Arguments command{"docker",  "build",
                      "--quiet", "--force-rm",
                      "--tag",   image_of(deployment_),
                      "--label", "org.merit.fleet=" + deployment_.fleet};
    if (!options_.base_image.empty())
      command.insert(command.end(), {"--build-arg", "BASE_IMAGE=" + options_.base_image});
    command.push_back(context.path());
    const Outcome outcome = run_program(command, "", kBuildPatience);
    if (outcome.status != 0) {
      throw std::runtime_error(
          "cannot build the image: " + outcome.errors +
          "With no image registry in reach, make-base-image.sh makes a base for --base-image.");
    }
  }

  const Deployment& deployment_;
  SiteOptions options_;
};

}  // namespace

std::unique_ptr<Site> compose_site(const Deployment& deployment, const SiteOptions& options) {
  return std::make_unique<ComposeSite>(deployment, options);
}

}  // namespace merit
