#include "coordinator/deployment/site.hpp"

#include <utility>

namespace merit {

std::unique_ptr<Site> site_of(const Deployment& deployment, const SiteOptions& options) {
  return deployment.venue == Venue::compose ? compose_site(deployment, options)
                                            : shell_site(deployment);
}

void SiteLauncher::enqueue(std::size_t unit, std::function<void()> work) {
  std::future<void>& last = last_work_[unit];
  last =
      std::async(std::launch::async, [before = std::move(last), work = std::move(work)]() mutable {
        std::future<void> earlier = std::move(before);
        if (earlier.valid()) earlier.wait();
        work();
        if (earlier.valid()) earlier.get();
      });
}

void SiteLauncher::restart(std::size_t unit) {
  enqueue(unit, [this, unit] { site_.restart(unit); });
}

void SiteLauncher::signal(std::size_t unit, int number) {
  enqueue(unit, [this, unit, number] { site_.signal(unit, number); });
}

void SiteLauncher::finish() {
  for (auto& [unit, work] : std::exchange(last_work_, {})) work.get();
}

}  // namespace merit
