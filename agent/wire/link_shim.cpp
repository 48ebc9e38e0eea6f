#include "agent/wire/link_shim.hpp"

#include <algorithm>
#include <cmath>

namespace merit {

double LinkFaults::chance_of_losing_another() const {
  if (burst <= 1 || loss == 0 || loss >= 1) return loss;
  return 1 - 1 / std::max(burst, loss / (1 - loss));
}

void LinkShim::configure(const LinkFaults& faults, std::uint64_t seed) {
  if (faults == faults_) return;
  faults_ = faults;
  random_ = Random(seed);
  is_clean_ = faults == LinkFaults{};
}

/// Gilbert's two-state model, which loses the share `loss` in runs of mean length `burst`.
bool LinkShim::draw_loss() {
  if (faults_.burst <= 1 || faults_.loss >= 1) return random_.chance(faults_.loss);
  const double odds = faults_.loss / (1 - faults_.loss);
  const double recovery = 1 / std::max(faults_.burst, odds);
  in_burst_ = in_burst_ ? !random_.chance(recovery) : random_.chance(recovery * odds);
  return in_burst_;
}

std::optional<std::uint64_t> LinkShim::hang_up_ticks(double tick_s) const {
  if (faults_.loss >= 1 || (faults_.cut_state && faults_.cut_acknowledgement)) return std::nullopt;
  return static_cast<std::uint64_t>(std::llround(faults_.delay_s / tick_s));
}

LinkShim::Fate LinkShim::pass(Message& message, double tick_s) {
  if (faults_.cut_state) message.greeting.link = LinkPhase::absent;
  if (faults_.cut_acknowledgement) message.greeting.hearing = false;
  return draw_fate(message, tick_s);
}

LinkShim::Fate LinkShim::draw_fate(const Message& message, double tick_s) {
  Fate fate;
  if (draw_loss() || (message.greeting.link == LinkPhase::absent && !message.greeting.hearing))
    return fate;

  fate.copies = random_.chance(faults_.duplicate) ? 2 : 1;
  for (std::size_t copy = 0; copy < fate.copies; ++copy) {
    const double delay_s = faults_.delay_s + random_.uniform(0, faults_.jitter_s);
    fate.delay_ticks[copy] = static_cast<std::uint64_t>(std::llround(delay_s / tick_s));
    if (random_.chance(faults_.reorder)) {
      fate.delay_ticks[copy] += 2 + random_.below(kMostTicksOvertaken - 1);
    }
  }
  return fate;
}

}  // namespace merit
