#include "agent/app/outlet.hpp"

namespace merit {
namespace {

// Enough for the bursts that jitter makes; anything older is stale anyway.
constexpr int kQueueLimit = 16;

}  // namespace

Outlet::Outlet(const Network& network, const Contact& contact, UnitKey sender, std::uint64_t terms)
    : dialer_(network, Address::parse(contact.address).value_or(Address{}), contact.public_key,
              kQueueLimit),
      sender_(sender),
      terms_(terms) {}

std::size_t Outlet::send(const Message& message, Codec& codec, double tick_s) {
  ++tick_;
  if (shim_.is_clean() && delayed_.empty())
    return dialer_.send(codec.encode(sender_, terms_, message)) ? 1 : 0;

  Message passed = message;
  const LinkShim::Fate fate = shim_.pass(passed, tick_s);
  for (std::size_t copy = 0; copy < fate.copies; ++copy) {
    delayed_.emplace(tick_ + fate.delay_ticks[copy], codec.encode(sender_, terms_, passed));
  }
  std::size_t sent = 0;
  for (; !delayed_.empty() && delayed_.begin()->first <= tick_; delayed_.erase(delayed_.begin())) {
    if (dialer_.send(delayed_.begin()->second)) ++sent;
  }
  return sent;
}

}  // namespace merit
