#pragma once

#include <cstdint>
#include <span>

#include "agent/core/agent.hpp"

namespace merit {

/// Takes an agent's ticks with no messages, for a host that runs a whole fleet in lock-step on
/// clean links. While all is routine a message holds nothing new but the law's values, so the host
/// lays those out side by side, and each law reads them there. The rest of the agent sleeps until
/// land(), which leaves it as the messages would have.
///
/// A tick of the agent is a move and then talk. step() is the move, and only land() talks.
class Cruiser {
 public:
  /// What an agent would have told its neighbours.
  struct Pulse {
    double zeta = 0;
    double z = 0;
    double w = 0;
    bool is_resting = false;
    bool has_pool_news = false;  ///< the caller owes pool_news() to each neighbour whose lane needs
                                 ///< it, before its next step
  };

  /// The link with a neighbour that is there.
  struct Lane {
    double weight = 0;             ///< aᵢⱼ
    std::uint32_t from = 0;        ///< the place of the neighbour's pulse
    std::uint32_t place : 31 = 0;  ///< among this agent's neighbours
    std::uint32_t needs_pool_news : 1 = 0;
  };

  /// Call after a tick's messages have arrived.
  static bool can_take(const Agent& agent);
  /// `tick` is the host's own count, as in all calls below.
  Cruiser(Agent& agent, std::uint64_t tick);

  [[nodiscard]] Lane lane(std::size_t place, std::size_t from) const;
  [[nodiscard]] Pulse pulse() const {
    const State& state = law_->state();
    return {state.zeta, state.z, state.w, law_->is_resting(), has_pool_news_};
  }
  [[nodiscard]] PoolNews pool_news() const { return agent_->membership_.loads().pool_news(); }
  [[nodiscard]] bool is_heartbeat(std::uint64_t tick) const {
    return (tick + clock_offset_) % rest_ticks_ == 0;
  }

  /// Of the unit's own load. Returns false, and does nothing, if that needs a landing first.
  bool set_load(double mw);
  void hear_pool(const Lane& lane, const PoolNews& news);
  /// `pulses` are of the tick before. Returns false if the agent now has more to say than its
  /// pulse.
  bool step(std::uint64_t tick, std::span<const Lane> lanes, const Pulse* pulses);
  /// Brings up to date what a step can change.
  void update(AgentStatus& status);
  /// Asks the processor to fetch what step() will read.
  void prefetch() const {
    law_->prefetch();
    if (has_followed_load_) agent_->membership_.prefetch();
  }
  /// The same for what that points to, so it is called a little later.
  void prefetch_further() const {
    if (has_followed_load_) agent_->membership_.loads().pool().prefetch_seats();
  }

  /// Call for each lane before land(), with the tick before the last step() and its pulse.
  void catch_up(const Lane& lane, Neighbour::Exchange last, const Pulse& theirs);
  /// Ends the tick of the last step(). Afterwards the agent is the host's again.
  std::span<const Message> land(std::uint64_t tick);
  /// For a message from land() that is not due: one like it would have come during the cruise.
  static void recall(Agent& agent, std::size_t from, const Message& message);

 private:
  /// Returns false if the agent has news.
  bool follow_load(std::uint64_t tick);

  Agent* agent_;
  DacLaw* law_;
  double load_mw_;
  double fleet_load_mw_;
  double trim_mw_;
  std::uint64_t clock_offset_;  ///< from the host's ticks to the agent's, modulo 2⁶⁴
  std::uint32_t rest_ticks_;
  bool has_hard_limits_;
  bool follows_load_ = true;
  bool has_followed_load_ = false;  ///< in the last step
  bool has_pool_news_ = false;
  bool has_new_load_ = false;  ///< since the last update()
};

}  // namespace merit
