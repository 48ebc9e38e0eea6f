#include <sys/prctl.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <fstream>
#include <iostream>
#include <thread>

#include "agent/app/host.hpp"
#include "agent/app/log.hpp"
#include "agent/app/tick_loop.hpp"
#include "agent/law/plugin/needs.hpp"
#include "agent/loader/loader.hpp"
#include "agent/net/descriptor_limit.hpp"
#include "agent/wire/last_words.hpp"

namespace {

struct Options {
  std::string file;
  bool joins = false;
  bool is_dormant = false;
  bool logs_json = false;
  bool only_checks = false;
  bool only_checks_law = false;
  std::string heartbeat;
  std::string await_file;
  pid_t parent = 0;
};

int check(const merit::AgentConfig& config) {
  const merit::Network network(config.keys);
  const merit::Listener listener(network, config.listen);
  for (const merit::Contact& contact : config.contacts) {
    const auto address = merit::Address::parse(contact.address);
    if (!address || !address->resolved())
      throw std::runtime_error("cannot find the host of the neighbour at " + contact.address);
  }
  return 0;
}

/// The file serves one start, so that an agent that is restarted later waits for nobody.
std::optional<double> seconds_to_await(const std::string& file) {
  constexpr double kLongestSeconds = 3600;
  double seconds = 0;
  if (file.empty() || !(std::ifstream(file) >> seconds)) return std::nullopt;
  std::remove(file.c_str());
  return std::clamp(seconds, 0.0, kLongestSeconds);
}

/// Commands learn from this file what became of a plant, also if its agent was started by hand.
std::filesystem::path deployments_log(const std::filesystem::path& agent_file) {
  return agent_file.filename() == "agent.toml" ? agent_file.parent_path() / "agent.log" : "";
}

int serve(const Options& options) {
  // SIGKILL, because it also ends an agent that is stopped.
  if (options.parent != 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != options.parent))
    return 1;
  merit::Notices notices;
  merit::AgentConfig config =
      merit::parse_agent_config(merit::read_text(options.file, notices), notices);
  // Each neighbour also has a connection to this agent.
  merit::require_descriptors(
      config.contacts.size() * (merit::Dialer::kMostDescriptors + 1),
      "an agent with " + std::to_string(config.contacts.size()) + " neighbours");
  merit::load_law(config.settings.algorithm);
  if (const std::string objection = merit::objection_to_unit(config.settings); !objection.empty())
    throw merit::InputError({options.file}, objection);
  if (options.only_checks_law) return 0;
  if (options.only_checks) return check(config);
  if (options.joins) config.settings.initial_mw = config.settings.joining_mw();
  merit::open_log(config.settings.id, options.logs_json,
                  config.plant ? deployments_log(options.file) : "");
  for (const std::string& notice : notices) merit::log_warning(notice);

  merit::defer_stop_signals();
  std::signal(SIGPIPE, SIG_IGN);
  const auto await_s = seconds_to_await(options.await_file);
  merit::Host host(std::move(config),
                   options.is_dormant || await_s ? merit::Mode::dormant : merit::Mode::running,
                   await_s);
  merit::Clock::time_point next_beat;
  const auto tick = [&](double lateness_s) {
    if (!options.heartbeat.empty() && merit::Clock::now() >= next_beat) {
      std::ofstream(options.heartbeat) << getpid() << '\n';
      next_beat = merit::Clock::now() + std::chrono::seconds(1);
    }
    return host.tick(lateness_s);
  };
  merit::run_ticks({.tick = tick, .stop = [&] { host.leave(); }});
  // The last report may be the only one to say that the unit left and did not crash, and ZeroMQ
  // drops what is unread when a connection closes. A parent has the exit status.
  if (options.parent == 0 && host.is_watched())
    std::this_thread::sleep_for(std::chrono::milliseconds(250));
  return host.leaves_plant_running() ? merit::kPlantLeftStatus : 0;
}

int parse_and_serve(int argc, char** argv) {
  Options options;
  CLI::App app(
      "Runs one generator's controller. SIGTERM or Ctrl-C makes it leave its fleet cleanly.",
      "merit-agent");
  app.set_version_flag("--version", "merit-agent " MERIT_VERSION);
  app.add_option("FILE", options.file, "The agent's file: its own cost and its neighbours")
      ->required();
  app.add_flag("--join", options.joins,
               "Start at Pmin (a battery at 0), as a unit that joins a running fleet");
  app.add_flag("--dormant", options.is_dormant,
               "Stay out of the fleet until a coordinator says otherwise");
  app.add_option("--await-orders", options.await_file,
                 "If this file exists, remove it, and be dormant for up to the seconds in it")
      ->envname("MERIT_AWAIT_ORDERS")
      ->type_name("PATH");
  app.add_flag("--log-json", options.logs_json, "Log one JSON object a line")
      ->envname("MERIT_LOG_JSON");
  app.add_flag(
      "--check", options.only_checks,
      "Only check the file, that its law loads and its port is free, and its neighbours' names");
  app.add_flag("--check-law", options.only_checks_law,
               "Only check the file, and that its law loads");
  app.add_option("--heartbeat", options.heartbeat,
                 "Write the process id to this file every second, for a health check")
      ->type_name("PATH");
  app.add_option("--parent", options.parent, "Die when this process, the agent's parent, does")
      ->type_name("PID");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return serve(options);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return parse_and_serve(argc, argv);
  } catch (const merit::InputError& error) {
    std::cerr << "merit-agent: " << error.what() << '\n';
    return 2;
  } catch (const std::exception& error) {
    std::cerr << "merit-agent: " << error.what() << '\n';
    return 1;
  }
}
