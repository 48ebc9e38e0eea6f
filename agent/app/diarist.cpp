#include "agent/app/diarist.hpp"

#include <fmt/core.h>

#include <utility>

#include "agent/app/log.hpp"

namespace merit {

void Diarist::observe(const Agent& agent, const AgentSettings& settings) {
  const AgentStatus status = agent.status();
  if (status.is_leaving) return;
  const auto neighbours = agent.neighbours();
  was_whole_.resize(neighbours.size());
  for (std::size_t i = 0; i < neighbours.size(); ++i) {
    const Neighbour& neighbour = neighbours[i];
    if (neighbour.is_whole() == was_whole_[i]) continue;
    was_whole_[i] = neighbour.is_whole();
    const std::string& id = settings.neighbours[i].id;
    if (neighbour.is_whole()) {
      log_info("linked with unit " + id);
    } else if (neighbour.has_left()) {
      log_info("unit " + id + " left");
    } else {
      log_warning("lost a link with unit " + id);
    }
  }

  if (std::exchange(had_timed_rounds_, agent.has_timed_rounds()) != agent.has_timed_rounds()) {
    log_warning(
        had_timed_rounds_
            ? "an agent of the first release is in the fleet, so recovery goes by its timers"
            : "no agent of the first release is left, so rounds close on evidence");
  }
  if (had_adopted_ != (status.adopted_mw != 0)) {
    had_adopted_ = !had_adopted_;
    log_info(had_adopted_
                 ? fmt::format("serving {:g} MW of load for units that are gone", status.adopted_mw)
                 : "no longer serving the load of others");
  }
  if (status.is_rearranging) return;
  if (const std::uint64_t before = std::exchange(island_, status.island);
      before != 0 && before != island_) {
    log_warning(
        fmt::format("now in island {:x}: the fleet has split, merged or lost its root", island_));
  }
  if (std::exchange(was_beyond_capacity_, status.is_beyond_capacity) != status.is_beyond_capacity) {
    log_warning(status.is_beyond_capacity
                    ? "the price says that the load is outside the fleet's limits"
                    : "the price is back within its normal range");
  }
}

void Diarist::note_rejection(std::string_view sender, std::string_view cause) {
  std::string text = fmt::format("dropped a message from {}: {}", sender, cause);
  // A sender chooses the name of its law, so there may be no end of causes.
  constexpr std::size_t kMostCauses = 10'000;
  if (rejections_.size() == kMostCauses || rejections_.contains(text)) return;
  log_warning(text + " (further ones are only counted)");
  rejections_.insert(std::move(text));
}

}  // namespace merit
