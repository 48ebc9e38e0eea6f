#include "coordinator/fleet/agent_client.hpp"

#include <utility>

namespace merit {
namespace {

constexpr int kQueueLimit = 1000;
constexpr std::size_t kMostWaiting = 4096;
// Far inside the agent's lease, because the answer also refreshes the state of its links.
constexpr auto kRenewEvery = std::chrono::milliseconds(250);

}  // namespace

AgentClient::AgentClient(const Network& network, const Contact& contact, std::uint32_t every_ticks)
    : dialer_(network, Address::parse(contact.address).value_or(Address{}), contact.public_key,
              kQueueLimit),
      every_ticks_(every_ticks) {}

void AgentClient::order(Order order) {
  if (waiting_.size() == kMostWaiting) waiting_.pop_front();
  waiting_.push_back({++last_number_, std::move(order)});
}

void AgentClient::tell(Order order, Codec& codec) {
  if (telemetry_ && !is_line_down_) dialer_.send(codec.encode(Command{.order = std::move(order)}));
}

bool AgentClient::poll(Codec& codec) {
  bool is_new = false;
  while (const auto frame = dialer_.receive()) {
    Decoded decoded = codec.decode(*frame);
    auto* telemetry = std::get_if<Telemetry>(&decoded);
    if (telemetry == nullptr || telemetry->incarnation == replaced_incarnation_) continue;
    is_new = is_new || !telemetry_ || telemetry_->incarnation != telemetry->incarnation;
    if (telemetry_ && !telemetry->standing && telemetry->links.empty()) {
      // A new process answers in full first, so a short report is of the same one.
      telemetry->standing = std::move(telemetry_->standing);
      if (!is_new) telemetry->links = std::move(telemetry_->links);
    }
    // What waited for a process that has ended may be long out of date.
    if (std::exchange(is_line_down_, false) && is_new) waiting_.clear();
    // A new process knows nothing of the orders before it, nor does a new connection to the old.
    const bool has_forgotten =
        is_new || (telemetry_ && telemetry->confirmed < telemetry_->confirmed);
    if (has_forgotten && waiting_.empty()) last_number_ = telemetry->confirmed;
    if (!telemetry->refusal.empty()) refusal_ = telemetry->refusal;
    telemetry_ = std::move(*telemetry);
    heard_at_ = Clock::now();
    asked_at_.reset();
    is_given_up_ = false;
  }
  if (Clock::now() >= renew_at_ && !asked_at_) asked_at_ = Clock::now();
  if (Clock::now() >= renew_at_ &&
      dialer_.send(codec.encode(Command{.order = order::Subscribe{every_ticks_}}))) {
    renew_at_ = Clock::now() + (telemetry_ ? kRenewEvery : kRenewEvery / 10);
  }
  flush(codec);
  return is_new;
}

void AgentClient::flush(Codec& codec) {
  while (telemetry_ && !is_line_down_ && !waiting_.empty()) {
    is_line_down_ = !dialer_.send(codec.encode(waiting_.front()));
    if (!is_line_down_) waiting_.pop_front();
  }
}

void AgentClient::reset() {
  dialer_.redial();
  waiting_.clear();
  last_number_ = 0;
  is_line_down_ = false;
  // The old process may live a moment longer, and must not pass for the new one.
  if (telemetry_) replaced_incarnation_ = telemetry_->incarnation;
  telemetry_.reset();
  heard_at_ = Clock::now();
  asked_at_.reset();
  renew_at_ = {};
}

}  // namespace merit
