#include "coordinator/deployment/compose_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <system_error>

#include "agent/config/toml.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/system/files.hpp"

namespace merit {
namespace {

constexpr uid_t kNobody = 65'534;

// No `version` and no top-level `name`: one of the two Composes refuses each.
constexpr std::string_view kHead = R"(# Written by `merit init`, for `merit up` and `merit down`.
x-common: &common
  image: "{image}"
  user: "{user}"
  read_only: true
  tmpfs: ["/tmp:mode=1777,size=1m"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: "on-failure:3"
  labels: {{org.merit.fleet: "{fleet}"}}
  logging: {{driver: json-file, options: {{max-size: 5m, max-file: "2"}}}}

networks:
  default:
    labels: {{org.merit.fleet: "{fleet}"}}

services:
  coordinator:
    <<: *common
    profiles: [coordinator]
    container_name: "{fleet}-coordinator"
    entrypoint: [/opt/merit/merit]
    command: [watch, /deployment, --inside, --http, "0.0.0.0:8080"]
    environment: [MERIT_TOKEN]
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/8080"]
    volumes: [".:/deployment:ro"]
    ports: ["127.0.0.1:{dashboard}:8080"]
)";

constexpr std::string_view kService = R"(  {name}:
    <<: *common
    container_name: "{full_name}"
    command: [/agent/agent.toml, --join, --heartbeat, /tmp/heartbeat]
    volumes: ["./agents/{name}:/agent:ro"]
    ports: ["{control}:{port}"]
)";

// The first process of a container cannot be killed from inside it, as the health check must.
constexpr std::string_view kAdditionsHead =
    R"(# Written by each `merit up`, which reads it after compose.yaml.
x-common: &common
  user: "{user}"{namespace}
  init: true

services:
  coordinator:
    <<: *common
    volumes: ["./record:/deployment/record"]
)";

constexpr std::string_view kServiceAdditions = R"(  {name}:
    <<: *common
    environment: {{MERIT_AWAIT_ORDERS: /agent/await, MERIT_STALE_SECONDS: "{stale_s:.0f}"{variables}}}
    stop_grace_period: {grace}
    volumes: [{volumes}]
)";

/// A TOML string is also one of YAML, but Compose would fill in a variable after a dollar sign.
std::string compose_text(std::string_view text) {
  std::string quoted;
  for (const char letter : toml_text(text)) quoted.append(letter == '$' ? 2 : 1, letter);
  return quoted;
}

/// Containers never run as root, yet secret files stay readable by their owner alone.
void hand_files_to_containers(const Deployment& deployment) {
  if (geteuid() != 0) return;
  const auto give_away = [](const std::filesystem::path& path) {
    if (lchown(path.c_str(), kNobody, kNobody) != 0 && errno != ENOENT) {
      throw std::system_error(errno, std::generic_category(),
                              "cannot change the owner of " + path.string());
    }
  };
  for (const auto& folder : {deployment.folder / "agents", deployment.folder / "law",
                             record_folder(deployment.folder)}) {
    if (!std::filesystem::exists(folder)) continue;
    give_away(folder);
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder))
      give_away(entry);
  }
  for (const char* name : {"coordinator.key", "scenario.toml", "deployment.toml"})
    give_away(deployment.folder / name);
}

}  // namespace

UserMapping user_mapping_of(std::string_view security_options) {
  if (security_options.find("name=rootless") != std::string_view::npos)
    return UserMapping::rootless;
  return security_options.find("name=userns") != std::string_view::npos ? UserMapping::remapped
                                                                        : UserMapping::none;
}

std::string container_user(UserMapping mapping) {
  // Under a rootless engine, a container's root is the user who runs the engine.
  if (mapping == UserMapping::rootless) return "0:0";
  return geteuid() == 0 ? fmt::format("{0}:{0}", kNobody)
                        : fmt::format("{}:{}", geteuid(), getegid());
}

void write_compose_file(const Deployment& deployment) {
  std::string text = fmt::format(kHead, fmt::arg("image", image_of(deployment)),
                                 fmt::arg("user", container_user(UserMapping::none)),
                                 fmt::arg("fleet", deployment.fleet),
                                 fmt::arg("dashboard", deployment.dashboard_port));
  for (const std::size_t unit : deployment.all_units()) {
    text += fmt::format(kService, fmt::arg("name", deployment.name_of(unit)),
                        fmt::arg("full_name", deployment.full_name_of(unit)),
                        fmt::arg("control", deployment.seats[unit].control),
                        fmt::arg("port", kFirstPort));
  }
  write_file(deployment.folder / "compose.yaml", text);
  hand_files_to_containers(deployment);
}

void write_compose_additions(const Deployment& deployment, UserMapping mapping,
                             const LentPython& python) {
  std::string variables;
  for (const auto& [name, value] : python.environment)
    variables += fmt::format(", {}: {}", name, compose_text(value));
  std::string volumes;
  for (const std::string& path : python.paths)
    volumes += (volumes.empty() ? "" : ", ") + compose_text(fmt::format("{0}:{0}:ro", path));
  // A slow clock can make a tick ten times as long.
  const double stale_s = 10 + 20 * deployment.scenario.algorithm.tick_s;
  std::string text = fmt::format(
      kAdditionsHead, fmt::arg("user", container_user(mapping)),
      fmt::arg("namespace", mapping == UserMapping::remapped ? "\n  userns_mode: host" : ""));
  for (const std::size_t unit : deployment.all_units()) {
    // An agent ends by itself once its ramp is done or its device has failed.
    text += fmt::format(
        kServiceAdditions, fmt::arg("name", deployment.name_of(unit)), fmt::arg("stale_s", stale_s),
        fmt::arg("variables", variables), fmt::arg("volumes", volumes),
        fmt::arg("grace", deployment.scenario.plants.contains(unit) ? "24h" : "30s"));
  }
  write_file(deployment.folder / kComposeAdditions, text);
  hand_files_to_containers(deployment);
}

}  // namespace merit
