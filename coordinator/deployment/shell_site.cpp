#include <fmt/core.h>
#include <sys/utsname.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <mutex>
#include <numeric>

#include "coordinator/deployment/bundle.hpp"
#include "coordinator/deployment/site.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

constexpr std::chrono::seconds kSshPatience{180};
constexpr unsigned kHostsAtOnce = 16;

/// One word for a POSIX shell, whatever it holds.
std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char letter : text)
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + "'";
}

std::string own_system() {
  utsname names{};
  uname(&names);
  return fmt::format("{} {}", static_cast<const char*>(names.sysname),
                     static_cast<const char*>(names.machine));
}

class ShellSite final : public Site {
 public:
  explicit ShellSite(const Deployment& deployment)
      : deployment_(deployment), is_remote_(deployment.venue == Venue::hosts) {}

  void start(const std::vector<std::size_t>& units) override {
    // Every check on every host comes first, so that a failure leaves nothing half started.
    if (is_remote_) {
      on_each_host(units, [&](std::size_t host, const auto& /*units*/) { check_system(host); });
      const TemporaryFolder staging;
      make_bundle(staging.path() / "bundle", {"merit-agent"});
      write_file(staging.path() / "agentctl.sh", deploy_file("agentctl.sh"));
      const std::string programs = archive_of(staging.path(), {"bundle", "agentctl.sh"});
      on_each_host(all_units(), [&](std::size_t host, const auto& its_units) {
        copy_to(host, its_units, programs);
      });
    } else {
      write_file(deployment_.folder / "agentctl.sh", deploy_file("agentctl.sh"));
    }
    for (const char* action : {"check", "start"}) {
      on_each_host(units, [&](std::size_t host, const auto& its_units) {
        std::string script = "set -e\n";
        for (const std::size_t unit : its_units) script += agentctl(action, unit) + "\n";
        run_on(host, script);
      });
    }
  }

  void stop_all() override {
    on_each_host(all_units(), [&](std::size_t host, const auto& its_units) {
      std::string script;
      for (const std::size_t unit : its_units) script += agentctl("stop", unit) + " &\n";
      run_on(host, fmt::format("[ -f {} ] || exit 0\n{}wait",
                               shell_word(root_of(host) + "/agentctl.sh"), script));
    });
  }

  void restart(std::size_t unit) override { run_on(host_of(unit), agentctl("restart", unit)); }
  void signal(std::size_t unit, int number) override {
    run_on(host_of(unit), agentctl("signal", unit, sigabbrev_np(number)));
  }
  std::string log_of(std::size_t unit, unsigned lines) override {
    return run_on(host_of(unit), agentctl("logs", unit, std::to_string(lines)));
  }

  Roster roster() override {
    Roster roster = deployment_.roster();
    for (std::size_t host = 0; host < deployment_.hosts.size(); ++host) {
      if (deployment_.hosts[host].is_tunnelled) tunnel_to(host, roster);
    }
    return roster;
  }

 private:
  using HostWork = std::function<void(std::size_t, const std::vector<std::size_t>&)>;

  [[nodiscard]] std::size_t host_of(std::size_t unit) const { return deployment_.seats[unit].host; }

  [[nodiscard]] std::vector<std::size_t> all_units() const {
    std::vector<std::size_t> units(deployment_.seats.size());
    std::iota(units.begin(), units.end(), 0);
    return units;
  }

  /// Goes on past a host that fails, and then names every one that did.
  void on_each_host(const std::vector<std::size_t>& units, const HostWork& work) const {
    Adjacency units_by_host(std::max<std::size_t>(deployment_.hosts.size(), 1));
    for (const std::size_t unit : units) units_by_host[host_of(unit)].push_back(unit);
    std::vector<std::string> failures(units_by_host.size());
    in_parallel(units_by_host.size(), kHostsAtOnce, [&](std::size_t host) {
      try {
        if (!units_by_host[host].empty()) work(host, units_by_host[host]);
      } catch (const std::runtime_error& error) {
        failures[host] = error.what() + std::string("\n");
      }
    });
    const std::string all = std::accumulate(failures.begin(), failures.end(), std::string());
    if (!all.empty()) throw std::runtime_error(std::string(trimmed(all)));
  }

  [[nodiscard]] std::string root_of(std::size_t host) const {
    return is_remote_ ? deployment_.hosts[host].folder + "/" + deployment_.fleet
                      : deployment_.folder.string();
  }

  [[nodiscard]] std::string agentctl(std::string_view action, std::size_t unit,
                                     std::string_view argument = "") const {
    const std::string root = root_of(host_of(unit));
    const std::string program =
        is_remote_ ? root + "/bundle/merit-agent" : sibling_program("merit-agent").string();
    return fmt::format("sh {} {} {} {} {} {}", shell_word(root + "/agentctl.sh"), action,
                       shell_word(root + "/agents/" + deployment_.name_of(unit)),
                       shell_word(deployment_.full_name_of(unit)), shell_word(program), argument);
  }

  /// The user's options come first, because for ssh the first value of a setting wins.
  [[nodiscard]] Arguments ssh_to(std::size_t host, const Arguments& options,
                                 const std::string& script) const {
    const LabHost& lab = deployment_.hosts[host];
    Arguments command{"ssh"};
    command.insert(command.end(), lab.ssh_options.begin(), lab.ssh_options.end());
    command.insert(command.end(), options.begin(), options.end());
    // The login shell may not be a POSIX one, and some take no line ends inside quotes.
    std::string line = script;
    for (std::size_t at = 0; (at = line.find('\n', at)) != std::string::npos;)
      line.replace(at, 1, line[at - 1] == '&' ? " " : "; ");
    command.insert(command.end(), {"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=10", "--",
                                   lab.ssh, "sh -c " + shell_word(line)});
    return command;
  }

  std::string run_on(std::size_t host, const std::string& script,
                     std::string_view input = "") const {
    const Outcome outcome = run_program(
        is_remote_ ? ssh_to(host, {}, script) : Arguments{"sh", "-c", script}, input, kSshPatience);
    if (outcome.status == 0) return outcome.output;
    throw std::runtime_error(fmt::format(
        "{}: {}", is_remote_ ? deployment_.hosts[host].ssh : "this host",
        outcome.errors.empty() ? fmt::format("a command ended with status {}", outcome.status)
                               : std::string(trimmed(outcome.errors))));
  }

  void check_system(std::size_t host) const {
    // A login may print a greeting first.
    const std::string output(trimmed(run_on(host, "uname -sm")));
    const std::string system = output.substr(output.rfind('\n') + 1);
    if (system == own_system()) return;
    throw std::runtime_error(fmt::format(
        "{}: it is {}, but this build is for {}; install Merit there and start its agents by hand",
        deployment_.hosts[host].ssh, in_quotes(system), in_quotes(own_system())));
  }

  /// A host gets the folders of its own agents, and no others.
  void copy_to(std::size_t host, const std::vector<std::size_t>& units,
               const std::string& programs) const {
    std::vector<std::string> folders;
    folders.reserve(units.size());
    for (const std::size_t unit : units) folders.push_back("agents/" + deployment_.name_of(unit));
    // tar replaces files and does not rewrite them, so running agents are not disturbed.
    const std::string unpack =
        fmt::format("umask 077 && mkdir -p {0} && tar -C {0} -xmf -", shell_word(root_of(host)));
    run_on(host, unpack, programs);
    run_on(host, unpack, archive_of(deployment_.folder, folders));
  }

  void tunnel_to(std::size_t host, Roster& roster) {
    const LabHost& lab = deployment_.hosts[host];
    Arguments options{"-N"};
    for (std::size_t unit = 0; unit < roster.contacts.size(); ++unit) {
      if (host_of(unit) != host) continue;
      Address target = Address::parse(roster.contacts[unit].address).value_or(Address{});
      target.host = lab.bind == "0.0.0.0" || lab.bind == "::" ? "localhost" : lab.bind;
      roster.contacts[unit].address = Address{"127.0.0.1", ports_.emplace_back().port()}.text();
      options.insert(options.end(), {"-L", roster.contacts[unit].address + ":" + target.text()});
    }
    // setpriv ends the tunnel with this process, however that ends.
    Arguments command = ssh_to(host, options, "true");
    command.insert(command.begin(), {"setpriv", "--pdeathsig", "KILL"});
    const Descriptor nothing = Descriptor::for_appending("/dev/null");
    tunnels_.emplace_back(command, nothing, nothing, nothing);
  }

  const Deployment& deployment_;
  bool is_remote_;
  std::deque<ReservedPort> ports_;
  std::deque<Process> tunnels_;
};

}  // namespace

std::unique_ptr<Site> shell_site(const Deployment& deployment) {
  return std::make_unique<ShellSite>(deployment);
}

}  // namespace merit
