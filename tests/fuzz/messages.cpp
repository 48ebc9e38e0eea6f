// Feeds frames to the decoder, and what it accepts to a running agent, whose set-point must
// stay within its limits whatever it is told.
#include <fuzzer/FuzzedDataProvider.h>

#include <cstdlib>

#include "agent/core/agent.hpp"
#include "agent/law/baselines/baselines.hpp"
#include "agent/wire/codec.hpp"

namespace merit {
namespace {

/// dac+L∂, or one of the baselines.
Algorithm draw_algorithm(FuzzedDataProvider& input) {
  const auto choice = input.ConsumeIntegralInRange<std::size_t>(0, 2 * baselines().size());
  if (choice >= baselines().size()) return {};
  const Baseline& baseline = baselines()[choice];
  return {.law = std::make_shared<const LawChoice>(
              LawChoice{.name = std::string(baseline.name),
                        .parameters = {{"step", 0.01}},
                        .entry = {std::shared_ptr<void>(), baseline.entry()}})};
}

AgentSettings settings(const std::string& id, const std::string& neighbour,
                       const Algorithm& algorithm) {
  return {.id = id,
          .generator = {Cost(Polynomial({0, 10, 0.01})), {5, 400}},
          .initial_mw = 100,
          .load_mw = 120,
          .algorithm = algorithm,
          .neighbours = {{neighbour, 1, 1}}};
}

/// Most random bytes die at the decoder, so a real neighbour's frames are corrupted instead.
void converse(FuzzedDataProvider& input) {
  constexpr int kMostTicks = 300;
  Codec codec("fuzz");
  const Algorithm algorithm = draw_algorithm(input);
  Agent agent(settings("a", "b", algorithm), 1);
  Agent neighbour(settings("b", "a", algorithm), 1);
  for (int tick = 0; tick < kMostTicks && input.remaining_bytes() > 0; ++tick) {
    neighbour.receive(0, agent.tick()[0]);
    std::string frame(codec.encode(key_of("b"), 0, neighbour.tick()[0]));
    const auto choice = input.ConsumeIntegral<std::uint8_t>();
    if (choice == 255) neighbour.leave();
    if (choice == 254) agent.leave();
    if (choice >= 128) {
      const std::string patch = input.ConsumeRandomLengthString(64);
      frame.replace(input.ConsumeIntegralInRange<std::size_t>(0, frame.size()), patch.size(),
                    patch);
    }
    const Decoded decoded = codec.decode(frame);
    if (const auto* peer = std::get_if<PeerMessage>(&decoded)) agent.receive(0, peer->message);
    const double setpoint_mw = agent.status().setpoint_mw;
    if (!(setpoint_mw >= 5 && setpoint_mw <= 400)) std::abort();
  }
}

}  // namespace
}  // namespace merit

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  merit::Codec("fuzz").decode({reinterpret_cast<const char*>(data), size});
  FuzzedDataProvider input(data, size);
  merit::converse(input);
  return 0;
}
