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

void Outlet::send(const Message& message, Codec& codec, double tick_s, Counters& counters) {
  ++tick_;
  const auto send_frame = [&](std::string_view frame) {
    if (!dialer_.send(frame)) return;
    ++counters.sent;
    counters.sent_bytes += frame.size();
  };
  if (message.is_due && shim_.is_clean() && delayed_.empty())
    return send_frame(codec.encode(sender_, terms_, message));

  if (message.is_due) {
    Message passed = message;
    const LinkShim::Fate fate = shim_.pass(passed, tick_s);
    for (std::size_t copy = 0; copy < fate.copies; ++copy)
      delayed_.emplace(tick_ + fate.delay_ticks[copy], codec.encode(sender_, terms_, passed));
  }
  for (; !delayed_.empty() && delayed_.begin()->first <= tick_; delayed_.erase(delayed_.begin()))
    send_frame(delayed_.begin()->second);
}

}  // namespace merit
