#include "coordinator/site/site_launcher.hpp"

#include <csignal>
#include <utility>

namespace merit {

SiteLauncher::SiteLauncher(const Deployment& deployment, Site& site)
    : deployment_(deployment), site_(site), known_(deployment.seats.size()) {}

SiteLauncher::~SiteLauncher() {
  finish();
}

void SiteLauncher::signal(std::size_t unit, int number) {
  if (number == SIGTERM) enqueue(Act::leave, unit);
  if (number == SIGKILL) enqueue(Act::kill, unit);
  if (number == SIGSTOP) enqueue(Act::suspend, unit);
  if (number == SIGCONT) enqueue(Act::resume, unit);
}

std::string SiteLauncher::last_words(std::size_t unit) {
  return std::string(trimmed(site_.logs({unit}, 1)[unit]));
}

std::optional<ProcessState> SiteLauncher::process_of(std::size_t unit, Clock::time_point since) {
  // Each look at a lab host is a login.
  const std::chrono::seconds refresh(deployment_.venue == Venue::hosts ? 10 : 2);
  std::unique_lock lock(mutex_);
  Known& known = known_[unit];
  const auto state = known.at > since ? std::optional(known.sighting.state) : std::nullopt;
  if ((!state || Clock::now() > known.answered_at + refresh) &&
      !std::exchange(known.is_asked_for, true)) {
    lock.unlock();
    enqueue(Act::look, unit);
  }
  return state;
}

bool SiteLauncher::is_foreign(std::size_t unit) const {
  return last_sighting(unit).state == ProcessState::foreign;
}

Sighting SiteLauncher::last_sighting(std::size_t unit) const {
  const std::scoped_lock lock(mutex_);
  return known_[unit].sighting;
}

Survey SiteLauncher::act(Act act, const Units& units) {
  if (units.empty()) return {};
  const Clock::time_point began = Clock::now();
  Survey survey = site_.act(act, units);
  // A look that began before an act ended may have seen what came before it.
  const Clock::time_point at = act == Act::look ? began : Clock::now();
  const std::scoped_lock lock(mutex_);
  for (const auto& [unit, sighting] : survey) {
    known_[unit].is_asked_for = false;
    if (at > known_[unit].at) known_[unit] = {sighting, at, Clock::now()};
  }
  return survey;
}

void SiteLauncher::enqueue(Act act, std::size_t unit) {
  const std::scoped_lock lock(mutex_);
  Lane& lane = lanes_[{deployment_.seats[unit].host, act == Act::look}];
  if (lane.waiting.empty() || lane.waiting.back().first != act) lane.waiting.push_back({act, {}});
  Units& units = lane.waiting.back().second;
  if (std::find(units.begin(), units.end(), unit) == units.end()) units.push_back(unit);
  if (std::exchange(lane.is_busy, true)) return;
  lane.worker = std::async(std::launch::async, [this, &lane] { work_off(lane); });
}

void SiteLauncher::work_off(Lane& lane) {
  std::unique_lock lock(mutex_);
  while (!lane.waiting.empty()) {
    const auto [what, units] = std::move(lane.waiting.front());
    lane.waiting.pop_front();
    lock.unlock();
    const Survey survey = act(what, units);
    lock.lock();
    for (const auto& [unit, sighting] : survey) {
      if (what == Act::look || sighting.trouble.empty()) continue;
      failures_.push_back(
          {sighting.state == ProcessState::unreachable ? DifferenceKind::unreachable
                                                       : DifferenceKind::error,
           deployment_.seats[unit].id,
           "an event did not reach " + deployment_.describe(unit) + ": " + sighting.trouble});
    }
  }
  lane.is_busy = false;
}

Differences SiteLauncher::finish() {
  // Only the caller's thread adds lanes or workers.
  for (auto& [key, lane] : lanes_) {
    if (lane.worker.valid()) lane.worker.wait();
  }
  return std::exchange(failures_, {});
}

}  // namespace merit
