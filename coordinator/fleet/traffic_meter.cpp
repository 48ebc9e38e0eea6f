#include "coordinator/fleet/traffic_meter.hpp"

#include <bit>

namespace merit {
namespace {

// A real agent's incarnation is the time in microseconds.
constexpr std::uint64_t kRealIncarnation = std::uint64_t{1} << 51U;
constexpr std::uint64_t kUsualSequence = 100'000;

bool has_news(const Message& message) {
  const Greeting& greeting = message.greeting;
  return greeting.note || greeting.ledger_number != 0 || greeting.leaving || !message.lines.empty();
}

/// Messages without news that have one shape have one size. It is never 0.
std::uint64_t shape_of(const Message& message, std::uint32_t rest_ticks) {
  const Greeting& greeting = message.greeting;
  std::uint64_t shape = 1 + (message.list.is_sent ? 1 + message.list.numbers.size() : 0);
  shape = shape << 2U | static_cast<std::uint64_t>(greeting.link);
  for (const bool is_there :
       {greeting.hearing, greeting.farewell_heard, greeting.token_taken, rest_ticks > 0,
        greeting.echo_incarnation != 0, greeting.staleness_ticks != 0, message.values[3] != 0,
        message.account.opening.has_value(), message.account.receipt.has_value(),
        message.kappa_share < 1, greeting.pool.has_value(),
        greeting.pool && greeting.pool->will.version > 0,
        greeting.pool && greeting.pool->will.is_blank,
        greeting.pool && greeting.pool->your_will.is_blank,
        greeting.pool && greeting.pool->your_will.version > 0})
    shape = shape << 1U | (is_there ? 1U : 0U);
  // These take a byte for each seven bits.
  for (const std::uint64_t count :
       {greeting.note_echo, greeting.ledger_echo, std::uint64_t{greeting.bequest.parts},
        std::uint64_t{greeting.inherited.parts}})
    shape = shape << 4U | (static_cast<std::uint64_t>(std::bit_width(count)) + 6) / 7;
  return shape;
}

}  // namespace

Traffic TrafficMeter::of(const Message& message) {
  if (has_news(message)) return {1, bytes_of(message), numbers_in(message)};
  return of_routine(message, message.greeting.rest_ticks);
}

Traffic TrafficMeter::of_routine(const Message& message, std::uint32_t rest_ticks) {
  if (const std::uint64_t shape = shape_of(message, rest_ticks); shape != last_shape_) {
    const auto [known, is_new] = bytes_by_shape_.try_emplace(shape);
    if (is_new) {
      Message offering = message;
      offering.greeting.rest_ticks = rest_ticks;
      known->second = bytes_of(std::move(offering));
    }
    last_shape_ = shape;
    last_bytes_ = known->second;
  }
  return {1, last_bytes_, numbers_in(message)};
}

std::uint64_t TrafficMeter::bytes_of(Message message) {
  Greeting& greeting = message.greeting;
  greeting.incarnation = kRealIncarnation;
  greeting.sequence = kUsualSequence;
  if (greeting.echo_incarnation != 0) {
    greeting.echo_incarnation = kRealIncarnation;
    greeting.echo_sequence = kUsualSequence;
  }
  if (is_dac_) message.values = {1, 1, 1, message.values[3]};
  if (auto& pool = greeting.pool) {
    pool->will.mw = pool->your_will.mw = 1;
    pool->load_mw = pool->base_mw = pool->total_mw = pool->scale = 1;
  }
  greeting.bequest.mw = greeting.inherited.mw = 1;
  if (message.account.opening) message.account.opening = 1;
  if (message.account.receipt) message.account.receipt = 1;
  return codec_.encode(1, 1, message).size();
}

std::uint64_t TrafficMeter::numbers_in(const Message& message) const {
  if (message.greeting.link == LinkPhase::absent) return 0;
  if (is_dac_) return message.values.size();
  return message.list.is_sent ? message.list.numbers.size() : 0;
}

}  // namespace merit
