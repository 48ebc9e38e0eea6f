#include "agent/app/subscribers.hpp"

#include <utility>

namespace merit {
namespace {

constexpr auto kLease = std::chrono::seconds(5);
constexpr std::size_t kMostSubscribers = 256;

}  // namespace

Subscribers::Subscriber* Subscribers::find_or_add(std::string_view route) {
  const auto found = subscribers_.find(route);
  if (found != subscribers_.end()) return &found->second;
  return subscribers_.size() < kMostSubscribers ? &subscribers_[std::string(route)] : nullptr;
}

void Subscribers::renew(std::string_view route, std::uint32_t every_ticks) {
  if (Subscriber* subscriber = find_or_add(route)) {
    subscriber->lease_end = Clock::now() + kLease;
    subscriber->every_ticks = every_ticks;
    subscriber->wants_links = subscriber->is_owed_answer = true;
  }
}

void Subscribers::confirm(std::string_view route, std::uint64_t number, std::string refusal,
                          bool with_links) {
  if (Subscriber* subscriber = find_or_add(route)) {
    subscriber->confirmed = number;
    subscriber->is_owed_answer = true;
    subscriber->wants_links = subscriber->wants_links || with_links;
    // Of several commands in one tick, a refusal is the one to tell of.
    if (subscriber->refusal.empty()) subscriber->refusal = std::move(refusal);
  }
}

void Subscribers::tick(Listener& listener, Codec& codec,
                       const std::function<Telemetry(bool)>& report, bool everyone) {
  if (subscribers_.empty()) return;
  for (auto& [route, subscriber] : subscribers_) {
    if (++subscriber.ticks_waited < subscriber.every_ticks && !subscriber.is_owed_answer &&
        !everyone)
      continue;
    Telemetry telemetry = report(std::exchange(subscriber.wants_links, false));
    telemetry.confirmed = subscriber.confirmed;
    telemetry.refusal = std::exchange(subscriber.refusal, {});
    listener.reply(route, codec.encode(telemetry));
    subscriber.ticks_waited = 0;
    subscriber.is_owed_answer = false;
  }
  std::erase_if(subscribers_,
                [now = Clock::now()](const auto& entry) { return entry.second.lease_end < now; });
}

}  // namespace merit
