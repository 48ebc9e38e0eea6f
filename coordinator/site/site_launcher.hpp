#pragma once

#include <deque>
#include <future>
#include <mutex>

#include "agent/net/sockets.hpp"
#include "coordinator/model/difference.hpp"
#include "coordinator/site/site.hpp"

namespace merit {

/// Does a site's slow work in the background, so that a run keeps time, and remembers what the
/// site last saw of each process.
class SiteLauncher final : public Launcher {
 public:
  SiteLauncher(const Deployment& deployment, Site& site);
  ~SiteLauncher() override;

  void restart(std::size_t unit) override { enqueue(Act::restart, unit); }
  void signal(std::size_t unit, int number) override;
  [[nodiscard]] bool owns_agents() const override { return false; }
  std::optional<int> exit_status(std::size_t /*unit*/) override { return std::nullopt; }
  std::string last_words(std::size_t unit) override;
  std::optional<ProcessState> process_of(std::size_t unit, Clock::time_point since) override;
  [[nodiscard]] bool is_foreign(std::size_t unit) const override;

  /// Acts at once, and waits for it.
  Survey act(Act act, const Units& units);
  [[nodiscard]] Sighting last_sighting(std::size_t unit) const;
  /// Waits for all work, and returns what failed.
  Differences finish();

 private:
  /// One host's work, in order. What piles up during a login shares the next.
  struct Lane {
    std::deque<std::pair<Act, Units>> waiting;
    bool is_busy = false;
    std::future<void> worker;
  };
  struct Known {
    Sighting sighting;
    Clock::time_point at;  ///< no earlier than which it was seen
    Clock::time_point answered_at;
    bool is_asked_for = false;
  };

  void enqueue(Act act, std::size_t unit);
  void work_off(Lane& lane);

  const Deployment& deployment_;
  Site& site_;
  mutable std::mutex mutex_;  ///< guards what follows
  std::vector<Known> known_;
  std::map<std::pair<std::size_t, bool>, Lane> lanes_;  ///< by host, and whether it only looks
  Differences failures_;
};

}  // namespace merit
