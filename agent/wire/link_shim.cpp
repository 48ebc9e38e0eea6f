#include "agent/wire/link_shim.hpp"

#include <algorithm>
#include <cmath>

namespace merit {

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

LinkShim::Fate LinkShim::pass(Message& message, double tick_s) {
  constexpr std::size_t kMostTicksOvertaken = 4;
  if (faults_.cut_state) message.link = LinkPhase::absent;
  if (faults_.cut_acknowledgement) message.hearing = false;
  Fate fate;
  if (draw_loss() || (message.link == LinkPhase::absent && !message.hearing)) return fate;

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
