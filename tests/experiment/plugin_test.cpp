// What a law is told and what it may do, seen through merit/law.hpp.
#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <map>
#include <merit/law.hpp>

#include "agent/config/law_keys.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/view/csv_output.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using ProbeStep = std::function<double(const plugin::Unit&, const plugin::Tick&)>;

class ProbeLaw {
 public:
  static inline ProbeStep on_step;

  explicit ProbeLaw(const plugin::Unit& unit) : unit_(unit) {}
  [[nodiscard]] double step(const plugin::Tick& tick) const { return on_step(unit_, tick); }

 private:
  plugin::Unit unit_;
};

Result probe(Scenario scenario, ProbeStep step) {
  ProbeLaw::on_step = std::move(step);
  scenario.algorithm = under_law(
      scenario.algorithm, {.name = "probe.so",
                           .file = std::make_shared<const LawFile>(LawFile{"probe.so"}),
                           .entry = {std::shared_ptr<void>(), plugin::entry_of<ProbeLaw>()}});
  const Plan plan = plan_fleet(scenario);
  SimulatedFleet fleet(plan);
  return play(scenario, plan, fleet, {.keeps_trace = true});
}

bool is_unit(const plugin::Unit& unit, std::string_view id) {
  return unit->id == id;
}

const plugin::Neighbour& neighbour_of(const plugin::Tick& tick, std::string_view id) {
  std::size_t j = 0;
  while (tick[j].id != id) ++j;
  return tick[j];
}

TEST(Plugin, HearsTheNewestListAndItsAgeOverAOneWayLink) {
  std::vector<std::string> seen;
  probe(paper_fleet({"duration=0.06"}), [&](const plugin::Unit& unit, const plugin::Tick& tick) {
    if (is_unit(unit, "2") && tick->number % 3 == 2) {
      tick.send({-1});
      tick.send({static_cast<double>(tick->number), 7}, neighbour_of(tick, "1"));
    }
    if (!is_unit(unit, "1")) return 0;
    const plugin::Neighbour& two = neighbour_of(tick, "2");
    EXPECT_TRUE(two.is_speaker && !two.is_listener);
    EXPECT_EQ(tick->units, 15U);
    seen.push_back(!two.is_heard ? "-"
                                 : std::to_string(static_cast<int>(two.values[0])) +
                                       (two.is_fresh ? "!" : "") + std::to_string(two.age));
    return 0;
  });
  EXPECT_THAT(seen, testing::ElementsAre("-", "-", "2!0", "21", "22", "5!0"));
}

TEST(Plugin, IsToldOfLinksThatComeAndGoAndOfTheLoadThatItServes) {
  Scenario scenario = paper_fleet({"duration=3"});
  scenario.events = {unit_event(1, Action::crash, 3), unit_event(2, Action::restart, 3)};
  std::string news;
  std::map<std::string, double> loads_mw;
  double adopted_mw = 0;
  probe(scenario, [&](const plugin::Unit& unit, const plugin::Tick& tick) {
    tick.send({1});
    loads_mw[unit->id] = tick->load_mw;
    if (tick->number == 150) adopted_mw += tick->load_mw;
    if (!is_unit(unit, "6")) return 0;
    const plugin::Neighbour& three = neighbour_of(tick, "3");
    if (three.has_gone) news += three.is_heard ? "stale " : "gone ";
    if (three.has_joined && !news.ends_with("joined ")) news += "joined ";
    return 0;
  });
  EXPECT_EQ(news, "joined gone joined ");
  EXPECT_EQ(adopted_mw, 2630);
  for (const auto& [id, mw] : loads_mw) EXPECT_EQ(mw, id == "3" ? 2630 : 0) << id;
}

TEST(Plugin, ALeaversTokenReachesOneListenerOnceDespiteLoss) {
  Scenario scenario = paper_fleet({"duration=3", "network.loss=0.3"});
  scenario.events = {unit_event(1, Action::leave, 8)};
  std::vector<double> tokens;
  probe(scenario, [&](const plugin::Unit& unit, const plugin::Tick& tick) {
    tick.offer_token(is_unit(unit, "8") ? 42 : 1);
    if (tick->token != 0) tokens.push_back(tick->token);
    return 0;
  });
  EXPECT_THAT(tokens, testing::ElementsAre(42));
}

TEST(Plugin, SetPointsAreClampedAndRecordsBecomeColumns) {
  const Scenario scenario = scenario_of("one-crash", {"duration=0.02", "event=[]", "expect={}"});
  const Result result = probe(scenario, [](const plugin::Unit& unit, const plugin::Tick& tick) {
    tick.record("price", 5);
    if (tick->number == 2) tick.record("=x,y", is_unit(unit, "1") ? 3 : NAN);
    return 1e9;
  });
  const std::string csv = states_csv(scenario, result);
  const std::string top =
      std::to_string(static_cast<int>(scenario.units[0].generator.limits_mw().high));
  EXPECT_THAT(csv, testing::StartsWith("t,unit,setpoint_mw,price,\"'=x,y\"\n"));
  EXPECT_THAT(csv, testing::HasSubstr("\n0.01,1," + top + ",5,\n"));
  EXPECT_THAT(csv, testing::HasSubstr("\n0.02,1," + top + ",5,3\n"));
}

TEST(Plugin, AFaultEndsTheRunWithItsPlaceUnitAndTick) {
  using Fault = std::function<double(const plugin::Tick&)>;
  const auto doing = [](auto act) -> Fault {
    return [=](const plugin::Tick& tick) {
      act(tick);
      return 0;
    };
  };
  const std::string here = "plugin_test.cpp:[0-9]+: unit '5' at tick 7: ";
  const std::string there = "probe.so: unit '5' at tick 7: ";
  const std::vector<std::pair<Fault, std::string>> faults{
      {[](const auto&) -> double { throw plugin::Error("two\nlines"); }, here + "two lines"},
      {[](const auto&) -> double { throw std::out_of_range("beyond"); }, there + "beyond"},
      {[](const auto&) -> double { throw 1; }, there + "it threw"},
      {[](const auto&) { return NAN; }, there + "it returned nan"},
      {[](const auto& tick) { return tick[0].values[2]; }, there + "it returned nan"},
      {doing([](const auto& tick) { tick.send(std::vector<double>(1025)); }),
       here + "it sent 1025 numbers"},
      {doing([](const auto& tick) {
         tick.send({1, HUGE_VAL});
       }),
       here + "it sent inf"},
      {doing([](const auto& tick) { tick.send({1e101}); }), here + ".*diverged"},
      {doing([](const auto& tick) { tick.record("price", NAN); }),
       here + "it recorded a price of nan"},
      {doing([](const auto& tick) { tick.record("unit", 1); }), here + ".*has already"},
      {doing([](const auto& tick) {
         for (char name = 'A'; name <= 'Q'; ++name) tick.record(std::string(1, name).c_str(), 1);
       }),
       here + "it recorded more than 16"},
  };
  for (const auto& fault : faults) {
    const Result result =
        probe(paper_fleet(), [&](const plugin::Unit& unit, const plugin::Tick& tick) {
          return is_unit(unit, "5") && tick->number == 7 ? fault.first(tick) : 200;
        });
    EXPECT_EQ(result.ending, Ending::law_failed);
    EXPECT_EQ(result.trace.size(), 8U);
    EXPECT_EQ(result.trace.back().p_mw[4], 200);
    EXPECT_THAT(result.failures, testing::ElementsAre(testing::ContainsRegex(fault.second)));
  }
}

TEST(States, AreThinnedToTheLimitOfTheTraceButKeepBothEnds) {
  Scenario scenario = scenario_of("one-crash", {"duration=150", "event=[]", "expect={}"});
  const Result result = probe(scenario, [](const plugin::Unit& /*unit*/, const plugin::Tick& tick) {
    for (char name = 'A'; name <= 'P'; ++name) tick.record(std::string(1, name).c_str(), 1);
    return 0;
  });
  const auto kept = [](const Result& run) {
    return static_cast<std::size_t>(std::count_if(
        run.trace.begin(), run.trace.end(), [](const TraceRow& row) { return row.has_states; }));
  };
  EXPECT_EQ(kept(result), result.trace.size());

  const Result many = probe(paper_fleet({"duration=70.01"}), ProbeLaw::on_step);
  EXPECT_EQ(many.trace.size(), 7002U);
  EXPECT_LE(kept(many) * 15 * 20, 2'000'000U);
  EXPECT_GE(kept(many) * 15 * 20, 1'000'000U);
  EXPECT_TRUE(many.trace.front().has_states && many.trace.back().has_states);
}

}  // namespace
}  // namespace merit
