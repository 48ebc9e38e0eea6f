#pragma once

#include <future>
#include <map>
#include <memory>
#include <string>

#include "coordinator/deployment/deployment.hpp"
#include "coordinator/fleet/launcher.hpp"

namespace merit {

/// Where a deployment's agents run. Every call waits for its effect, and throws with the host and
/// the cause if it fails. Calls about different units may overlap.
class Site {
 public:
  Site() = default;
  Site(const Site&) = delete;
  Site& operator=(const Site&) = delete;
  virtual ~Site() = default;

  /// Checks and copies what is needed, then starts those of `units` that do not run.
  virtual void start(const std::vector<std::size_t>& units) = 0;
  /// Makes all agents leave, and removes what start() made to run them.
  virtual void stop_all() = 0;
  virtual void restart(std::size_t unit) = 0;
  virtual void signal(std::size_t unit, int number) = 0;
  virtual std::string log_of(std::size_t unit, unsigned lines) = 0;
  /// How to reach the agents from here, for as long as this site lives.
  virtual Roster roster() = 0;
};

struct SiteOptions {
  std::string base_image;  ///< for Compose; empty for the Dockerfile's own
  bool with_coordinator = false;
};

/// This host or lab machines, driven by agentctl.sh.
std::unique_ptr<Site> shell_site(const Deployment& deployment);
std::unique_ptr<Site> compose_site(const Deployment& deployment, const SiteOptions& options);
/// The deployment must outlive it.
std::unique_ptr<Site> site_of(const Deployment& deployment, const SiteOptions& options = {});

/// Does a site's slow work in the background, in order for each unit, so that a run keeps time.
class SiteLauncher final : public Launcher {
 public:
  explicit SiteLauncher(Site& site) : site_(site) {}

  void restart(std::size_t unit) override;
  void signal(std::size_t unit, int number) override;
  [[nodiscard]] Control control() const override { return Control::processes; }
  std::optional<int> exit_status(std::size_t /*unit*/) override { return std::nullopt; }
  std::string last_words(std::size_t unit) override { return site_.log_of(unit, 1); }

  /// Waits for all work, and throws the first failure.
  void finish();

 private:
  void enqueue(std::size_t unit, std::function<void()> work);

  Site& site_;
  std::map<std::size_t, std::future<void>> last_work_;
};

}  // namespace merit
