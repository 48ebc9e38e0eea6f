#include "coordinator/fleet/counted_run.hpp"

#include <utility>

#include "agent/wire/codec.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

class TrafficMeter {
 public:
  explicit TrafficMeter(const Algorithm& algorithm) : is_dac_(!algorithm.law) {}

  void count(const Message& sent) {
    // A real agent's incarnation is the time in microseconds, and takes more bytes for that.
    constexpr std::uint64_t kRealIncarnation = std::uint64_t{1} << 51U;
    message_ = sent;
    Greeting& greeting = message_.greeting;
    greeting.incarnation += kRealIncarnation;
    if (greeting.echo_incarnation != 0) greeting.echo_incarnation += kRealIncarnation;
    ++total_.messages;
    total_.bytes += codec_.encode(1, 1, message_).size();
    if (greeting.link == LinkPhase::absent) return;
    total_.numbers += is_dac_             ? sent.values.size()
                      : sent.list.is_sent ? sent.list.numbers.size()
                                          : 0;
  }

  void observe(const Snapshot& now, std::size_t events) {
    if (now.tick == 0) total_ = {};
    // An event happens after its tick has been seen.
    const bool has_event = std::exchange(events_, events) != events;
    if (has_event) at_event_ = at_last_tick_;
    if (!now.verdict.is_optimal || has_event) at_optimum_.reset();
    if (now.verdict.is_optimal && !at_optimum_) at_optimum_ = total_;
    at_last_tick_ = total_;
  }

  void write(Result& result) const {
    result.traffic = total_;
    if (result.ticks_to_optimum && at_optimum_)
      result.traffic_to_optimum =
          *result.ticks_to_optimum > 0 ? *at_optimum_ - at_event_ : Traffic();
  }

 private:
  Codec codec_{"fleet"};  ///< without the law's name, whose length is no merit or fault of the law
  bool is_dac_;
  Message message_;
  std::size_t events_ = 0;
  Traffic total_;
  Traffic at_last_tick_;
  Traffic at_event_;
  std::optional<Traffic> at_optimum_;
};

}  // namespace

Result simulate_and_count(const Scenario& scenario, bool keeps_trace) {
  const Plan plan = plan_fleet(scenario);
  TrafficMeter meter(scenario.algorithm);
  PlayOptions options{.keeps_trace = keeps_trace,
                      .keeps_warming_up = [] { return !is_interrupted(); }};
  options.watch = [&](const Snapshot& now, const Result& so_far, const Director& /*director*/) {
    meter.observe(now, so_far.events.size());
    return !is_interrupted();
  };
  const auto fleet = simulator_for(scenario, plan, [&](Message& sent) { meter.count(sent); });
  Result result = play(scenario, plan, *fleet, options);
  if (!scenario.is_centralized) meter.write(result);
  return result;
}

}  // namespace merit
