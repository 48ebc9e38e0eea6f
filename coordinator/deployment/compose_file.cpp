#include "coordinator/deployment/compose_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <system_error>

#include "coordinator/system/files.hpp"

namespace merit {
namespace {

constexpr uid_t kNobody = 65'534;

// No `version` and no top-level `name`: one of the two Composes refuses each.
constexpr std::string_view kHead = R"(# Written by `merit init`, for `merit up` and `merit down`.
x-common: &common
  image: "{image}"
  user: "{user}:{group}"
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

}  // namespace

void write_compose_file(const Deployment& deployment) {
  const bool is_root = geteuid() == 0;
  std::string text = fmt::format(kHead, fmt::arg("image", image_of(deployment)),
                                 fmt::arg("user", is_root ? kNobody : geteuid()),
                                 fmt::arg("group", is_root ? kNobody : getegid()),
                                 fmt::arg("fleet", deployment.fleet),
                                 fmt::arg("dashboard", deployment.dashboard_port));
  for (std::size_t unit = 0; unit < deployment.seats.size(); ++unit) {
    text += fmt::format(kService, fmt::arg("name", deployment.name_of(unit)),
                        fmt::arg("full_name", deployment.full_name_of(unit)),
                        fmt::arg("control", deployment.seats[unit].control),
                        fmt::arg("port", kFirstPort));
  }
  write_file(deployment.folder / "compose.yaml", text);
  if (!is_root) return;

  // Containers never run as root, yet secret files stay readable by their owner alone.
  const auto give_away = [](const std::filesystem::path& path) {
    if (lchown(path.c_str(), kNobody, kNobody) != 0 && errno != ENOENT) {
      throw std::system_error(errno, std::generic_category(),
                              "cannot change the owner of " + path.string());
    }
  };
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(deployment.folder / "agents"))
    give_away(entry);
  for (const char* name : {"coordinator.key", "scenario.toml", "deployment.toml"})
    give_away(deployment.folder / name);
}

}  // namespace merit
