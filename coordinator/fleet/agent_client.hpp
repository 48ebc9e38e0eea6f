#pragma once

#include <deque>
#include <optional>

#include "agent/net/sockets.hpp"
#include "agent/wire/codec.hpp"

namespace merit {

/// The coordinator's line to one agent. It keeps a subscription alive, and holds orders back
/// until the agent can be reached.
class AgentClient {
 public:
  AgentClient(const Network& network, const Contact& contact, std::uint32_t every_ticks);

  /// Orders arrive in order. Of those that wait, only the newest few thousand are kept.
  void order(Order order);
  /// Sends an order that is soon outdated: now or never, and with no confirmation.
  void tell(Order order, Codec& codec);
  /// Sends what is due and takes in what has come. Returns true on meeting a new incarnation.
  bool poll(Codec& codec);
  /// Sends the orders that wait.
  void flush(Codec& codec);
  /// Drops the orders that wait.
  void withdraw_orders() {
    last_number_ -= waiting_.size();
    waiting_.clear();
  }
  /// For a silence that we caused ourselves.
  void forgive_silence() {
    heard_at_ = Clock::now();
    asked_at_.reset();
    is_given_up_ = false;
  }
  /// The process is known to have stopped talking, however lately it was heard.
  void give_up() { is_given_up_ = true; }
  [[nodiscard]] bool is_given_up() const { return is_given_up_; }
  /// Forgets the agent's process and the orders meant for it.
  void reset();

  /// The newest; its links and standing orders are those of the last one that had any.
  [[nodiscard]] const std::optional<Telemetry>& telemetry() const { return telemetry_; }
  /// Since the last telemetry, or else since the last reset.
  [[nodiscard]] Clock::duration silence() const { return Clock::now() - heard_at_; }
  /// Since the first request that nothing has followed. Unlike a silence, it is never our own
  /// doing.
  [[nodiscard]] Clock::duration unanswered_for() const {
    return asked_at_ ? Clock::now() - *asked_at_ : Clock::duration::zero();
  }
  [[nodiscard]] Clock::time_point heard_at() const { return heard_at_; }
  [[nodiscard]] bool has_confirmed_all() const {
    return telemetry_ && telemetry_->confirmed == last_number_;
  }
  [[nodiscard]] bool has_open_orders() const {
    return last_number_ > (telemetry_ ? telemetry_->confirmed : 0);
  }
  /// Why the agent refused an order; empty if it has refused none.
  [[nodiscard]] const std::string& refusal() const { return refusal_; }
  void forget_refusal() { refusal_.clear(); }

 private:
  Dialer dialer_;
  std::uint32_t every_ticks_;
  std::deque<Command> waiting_;
  std::uint64_t last_number_ = 0;
  std::optional<Telemetry> telemetry_;
  std::uint64_t replaced_incarnation_ = 0;
  std::string refusal_;
  bool is_given_up_ = false;
  bool is_line_down_ = false;  ///< an order could not be sent, and nothing has been heard since
  Clock::time_point heard_at_ = Clock::now();
  std::optional<Clock::time_point> asked_at_;
  Clock::time_point renew_at_;
};

}  // namespace merit
