#include <fmt/core.h>
#include <sys/utsname.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <numeric>
#include <set>
#include <sstream>

#include "coordinator/site/bundle.hpp"
#include "coordinator/site/lab_host.hpp"
#include "coordinator/site/site.hpp"
#include "coordinator/site/ssh.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/system/process_table.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

namespace fs = std::filesystem;

/// What agentctl.sh said on one host.
struct Answer {
  Survey survey;
  std::map<std::size_t, std::string> logs;
  std::string owner;
};

/// A path is taken from the login's home, where the shell starts.
std::string python_setting(const LabHost& host) {
  if (host.python.empty()) return {};
  const std::string path = host.python.starts_with("~/") ? host.python.substr(2) : host.python;
  const bool is_relative = host.python.find('/') != std::string::npos && !path.starts_with('/');
  return fmt::format("export MERIT_PYTHON={}{}\n", is_relative ? "\"$PWD\"/" : "",
                     shell_word(path));
}

class ShellSite final : public Site {
 public:
  explicit ShellSite(const Deployment& deployment)
      : deployment_(deployment), is_remote_(deployment.venue == Venue::hosts) {}

  void prepare(const Units& units) override {
    // Every check on every host comes first, so that a failure leaves nothing half started.
    if (is_remote_) {
      const AgentPackage package(deployment_.scenario.algorithm);
      on_each_host(units, [&](std::size_t host, const Units& /*its_units*/) {
        package.deliver(deployment_, host);
      });
    }
    on_each_host(units, [&](std::size_t host, const Units& its_units) {
      std::size_t stopped = 0;
      for (const auto& [unit, seen] : ask(host, "check", "", its_units).survey) {
        if (seen.state == ProcessState::stopped) ++stopped;
        if (!seen.trouble.empty())
          throw std::runtime_error(deployment_.describe(unit) + ": " + seen.trouble);
      }
      if (!is_remote_) require_room_for_agents(stopped);
    });
  }

  Survey act(Act act, const Units& units) override {
    constexpr std::array kActions{"look", "start",   "restart", "leave", "await-end",
                                  "kill", "suspend", "resume",  "remove"};
    Survey survey = ask_all(kActions[static_cast<std::size_t>(act)],
                            std::to_string(await_seconds(deployment_)), units)
                        .survey;
    const std::scoped_lock lock(mutex_);
    for (auto& [unit, seen] : survey) {
      const auto tunnel = tunnels_.find(host_of(unit));
      if (act != Act::look || seen.state != ProcessState::running || tunnel == tunnels_.end())
        continue;
      if (const std::string trouble = tunnel->second.trouble(); !trouble.empty())
        seen = {ProcessState::unreachable, "its ssh tunnel is down: " + trouble};
    }
    return survey;
  }

  std::map<std::size_t, std::string> logs(const Units& units, unsigned lines) override {
    return ask_all("logs", std::to_string(lines), units).logs;
  }

  std::optional<std::string> other_owner() override {
    return is_remote_ ? owner_on_hosts() : owner_on_this_host();
  }

  Roster roster() override {
    const std::scoped_lock lock(mutex_);
    if (roster_) return *roster_;
    roster_ = deployment_.roster();
    for (const auto& [host, units] : by_host(deployment_.all_units())) {
      if (is_remote_ && deployment_.hosts[host].is_tunnelled) tunnel_to(host, units, *roster_);
    }
    for (const auto& [host, tunnel] : tunnels_) tunnel.await_first_try();
    return *roster_;
  }

  [[nodiscard]] std::chrono::duration<double> login_time() const override {
    return slowest_login();
  }

 private:
  [[nodiscard]] std::size_t host_of(std::size_t unit) const { return deployment_.seats[unit].host; }

  [[nodiscard]] std::vector<std::pair<std::size_t, Units>> by_host(const Units& units) const {
    std::map<std::size_t, Units> groups;
    for (const std::size_t unit : units) groups[host_of(unit)].push_back(unit);
    return {groups.begin(), groups.end()};
  }

  /// Goes on past a host that fails, and then names every one that did.
  void on_each_host(const Units& units,
                    const std::function<void(std::size_t, const Units&)>& work) const {
    const auto groups = by_host(units);
    std::vector<std::string> failures(groups.size());
    const auto try_host = [&](std::size_t i) {
      try {
        work(groups[i].first, groups[i].second);
      } catch (const std::runtime_error& error) {
        failures[i] = error.what() + std::string("\n");
      }
    };
    in_parallel(groups.size(), kLoginsAtOnce, try_host, OnInterrupt::finish);
    const std::string all = std::accumulate(failures.begin(), failures.end(), std::string());
    if (!all.empty()) throw std::runtime_error(std::string(trimmed(all)));
  }

  /// This folder, as a lab host keeps it.
  [[nodiscard]] std::string own_name() const {
    utsname names{};
    uname(&names);
    return fmt::format("{}:{}", static_cast<const char*>(names.nodename),
                       deployment_.folder.string());
  }

  /// It goes by standard input, since an argument's length has a limit.
  [[nodiscard]] std::string run_script(std::size_t host, const std::string& script) const {
    return is_remote_ ? run_over_ssh(deployment_.hosts[host], "sh", script)
                      : output_of({"sh"}, script, std::chrono::seconds(600));
  }

  Answer ask(std::size_t host, std::string_view action, std::string_view argument,
             const Units& units) const {
    const std::string root = is_remote_ ? root_on(deployment_, host) : deployment_.folder.string();
    std::string script = (is_remote_ ? python_setting(deployment_.hosts[host]) : "") + "set --";
    for (const std::string& word :
         {std::string(action), std::string(argument), root, deployment_.fleet,
          is_remote_ ? root + "/programs/merit-agent" : sibling_program("merit-agent").string(),
          is_remote_ ? own_name() : ""})
      script += " " + shell_word(word);
    std::map<std::string, std::size_t> named;
    for (const std::size_t unit : units) {
      named[deployment_.name_of(unit)] = unit;
      const std::string& control = deployment_.seats[unit].control;
      script += " " + deployment_.name_of(unit) + control.substr(control.rfind(':'));
    }
    script += "\n" + std::string(deploy_file("agentctl.sh"));
    Answer answer = parse_answer(run_script(host, script), named);
    for (const std::size_t unit : units) {
      answer.survey.try_emplace(unit, Sighting{.trouble = "its host's shell ran no script"});
      if (action == "logs") answer.logs.try_emplace(unit);
    }
    return answer;
  }

  static Answer parse_answer(const std::string& output,
                             const std::map<std::string, std::size_t>& named) {
    const std::map<std::string, ProcessState> states{{"merit:running", ProcessState::running},
                                                     {"merit:suspended", ProcessState::suspended},
                                                     {"merit:stopped", ProcessState::stopped},
                                                     {"merit:foreign", ProcessState::foreign}};
    Answer answer;
    std::istringstream lines(output);
    for (std::string line; std::getline(lines, line);) {
      std::istringstream words(line.substr(std::min(line.find("merit:"), line.size())));
      std::string kind;
      std::string name;
      std::string rest;
      std::getline((words >> kind >> name).ignore(), rest);
      if (kind == "merit:owner") answer.owner = rest;
      if (!named.contains(name)) continue;
      const std::size_t unit = named.at(name);
      if (kind == "merit:log") answer.logs[unit] += rest + "\n";
      if (kind == "merit:failed") answer.survey[unit].trouble = rest;
      if (states.contains(kind)) answer.survey[unit].state = states.at(kind);
    }
    return answer;
  }

  Answer ask_all(std::string_view action, std::string_view argument, const Units& units) const {
    std::mutex merging;
    Answer all;
    on_each_host(units, [&](std::size_t host, const Units& its_units) {
      Answer answer;
      try {
        answer = ask(host, action, argument, its_units);
      } catch (const std::runtime_error& error) {
        for (const std::size_t unit : its_units)
          answer.survey[unit] = {ProcessState::unreachable, error.what()};
      }
      const std::scoped_lock lock(merging);
      all.survey.merge(answer.survey);
      all.logs.merge(answer.logs);
    });
    return all;
  }

  /// Each agent's command line names its file.
  [[nodiscard]] std::optional<std::string> owner_on_this_host() const {
    std::set<fs::path> folders;
    for (const std::string& argument : arguments_of_all_processes()) {
      const fs::path file = argument;
      if (file.is_absolute() && file.filename() == "agent.toml")
        folders.insert(file.parent_path().parent_path().parent_path());
    }
    for (const fs::path& folder : folders) {
      if (is_twin_folder(deployment_, folder)) return folder.string();
    }
    return std::nullopt;
  }

  /// The first host that runs any of the agents knows.
  [[nodiscard]] std::optional<std::string> owner_on_hosts() const {
    for (const auto& [host, units] : by_host(deployment_.all_units())) {
      Answer answer;
      try {
        answer = ask(host, "look", "", units);
      } catch (const std::runtime_error&) {
        continue;
      }
      if (std::all_of(answer.survey.begin(), answer.survey.end(), [](const auto& entry) {
            return entry.second.state == ProcessState::stopped;
          }))
        continue;
      const std::size_t path_at = answer.owner.find(':') + 1;
      const bool is_elsewhere = !own_name().starts_with(answer.owner.substr(0, path_at));
      if (is_elsewhere || is_twin_folder(deployment_, answer.owner.substr(path_at)))
        return answer.owner;
      break;
    }
    return std::nullopt;
  }

  void tunnel_to(std::size_t host, const Units& units, Roster& roster) {
    const LabHost& lab = deployment_.hosts[host];
    std::vector<std::string> forwards;
    for (const std::size_t unit : units) {
      Address target = Address::parse(roster.contacts[unit].address).value_or(Address{});
      target.host = lab.bind == "0.0.0.0" || lab.bind == "::" ? "localhost" : lab.bind;
      roster.contacts[unit].address = Address{"127.0.0.1", ports_.emplace_back().port()}.text();
      forwards.push_back(roster.contacts[unit].address + ":" + target.text());
    }
    tunnels_.try_emplace(host, lab, forwards);
  }

  const Deployment& deployment_;
  bool is_remote_;
  std::mutex mutex_;  ///< guards what follows
  std::optional<Roster> roster_;
  std::deque<ReservedPort> ports_;
  std::map<std::size_t, Tunnel> tunnels_;
};

}  // namespace

std::unique_ptr<Site> shell_site(const Deployment& deployment) {
  return std::make_unique<ShellSite>(deployment);
}

}  // namespace merit
