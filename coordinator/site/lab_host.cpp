#include "coordinator/site/lab_host.hpp"

#include <fmt/core.h>
#include <sys/utsname.h>

#include "coordinator/site/bundle.hpp"
#include "coordinator/site/ssh.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

/// `greeting` has the host's `uname -sm`, after whatever the login prints.
void check_system(const LabHost& host, const std::string& greeting) {
  constexpr std::string_view kMark = "merit:system ";
  utsname own{};
  uname(&own);
  const std::string system = fmt::format("{} {}", static_cast<const char*>(own.sysname),
                                         static_cast<const char*>(own.machine));
  const std::size_t at = greeting.rfind(kMark);
  const std::string rest = at != std::string::npos ? greeting.substr(at + kMark.size()) : greeting;
  const std::string theirs = rest.substr(0, rest.find('\n'));
  if (theirs == system) return;
  throw std::runtime_error(fmt::format(
      "{}: it is {}, but this build is for {}; install Merit there and start its agents by hand",
      host.ssh, in_quotes(theirs), in_quotes(system)));
}

}  // namespace

std::string root_on(const Deployment& deployment, std::size_t host) {
  return deployment.hosts[host].folder + "/" + deployment.fleet;
}

AgentPackage::AgentPackage(const Algorithm& algorithm) {
  const TemporaryFolder staging;
  name_ = make_bundle(staging.path(), {"merit-agent"}, algorithm.law.get());
  archive_ = archive_of(staging.path(), {"."});
}

void AgentPackage::deliver(const Deployment& deployment, std::size_t host) const {
  const LabHost& lab = deployment.hosts[host];
  const auto run = [&](std::string_view line, std::string_view input) {
    const std::string script =
        fmt::format(fmt::runtime(line), fmt::arg("root", shell_word(root_on(deployment, host))),
                    fmt::arg("bundle", name_), fmt::arg("host", host));
    return run_over_ssh(lab, "sh -c " + shell_word(script), input);
  };
  const std::string found = run(
      R"sh(echo "merit:system $(uname -sm)"; test -d {root}/{bundle} || echo merit:lacks)sh", "");
  check_system(lab, found);
  if (found.find("merit:lacks") != std::string::npos) {
    // Hosts that share a home may do this at once. Each unpacks aside, and the first rename wins.
    run("umask 077 && mkdir -p {root} && cd {root} && part=$(mktemp -d part.XXXXXX) || exit; "
        "tar -C $part -xmf - && mv -T $part {bundle} 2>/dev/null; rm -rf $part; test -d {bundle}",
        archive_);
  }
  std::vector<std::string> folders;
  for (const std::size_t unit : deployment.all_units()) {
    if (deployment.seats[unit].host == host)
      folders.push_back("agents/" + deployment.name_of(unit));
  }
  // tar replaces files and does not rewrite them, so running agents are not disturbed.
  run("umask 077 && cd {root} && mkdir -p agents && tar -xmf - && "
      "ln -sfn {bundle} programs.{host} && mv -T programs.{host} programs",
      archive_of(deployment.folder, folders));
}

}  // namespace merit
