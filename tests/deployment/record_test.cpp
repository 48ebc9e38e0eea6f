#include <gmock/gmock.h>

#include "agent/model/random.hpp"
#include "coordinator/deployment/founding.hpp"
#include "coordinator/deployment/record_store.hpp"
#include "coordinator/system/parallel.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

/// The paper's directed graph has one-way links, whose way back has faults of its own.
Deployment deployment_in(const ScratchFolder& folder) {
  found({.folder = folder / "fleet",
         .scenario = scenario_of("demo", {"fleet.topology=paper-directed"})},
        false);
  return Deployment::open(folder / "fleet");
}

Event random_fault(Random& random, const Graph& graph) {
  constexpr std::array kActions{Action::cut,  Action::mend,    Action::partition,
                                Action::heal, Action::network, Action::clock};
  // Few links, so that events meet.
  const Link& link = graph.links[random.next() % 5];
  Event event{.action = kActions[random.next() % kActions.size()],
              .unit = link.from,
              .rate = random.chance(0.5) ? 1.0 : 2.0,
              .link = {link.from, link.to, random.chance(0.5)},
              .units = {std::min(link.from, link.to), std::max(link.from, link.to)}};
  if (random.chance(0.7)) event.network.link = event.link;
  event.network.values[2 * (random.next() % 2)] = 0.1 * static_cast<double>(random.next() % 3);
  return event;
}

TEST(Record, ReadsBackAsWrittenAndStaysSmall) {
  const ScratchFolder folder;
  const Deployment deployment = deployment_in(folder);
  const Graph& graph = deployment.scenario.graph;
  Random random(11);
  StandingFaults faults;
  RecordStore store(deployment);
  for (int step = 0; step < 400; ++step) {
    const Event event = random_fault(random, graph);
    faults.apply(event);
    store.edit([&](Record& record) { record.apply(event); }, Sync::later);
    ASSERT_EQ(RecordStore(deployment).read().faults, faults) << "step " << step;
    ASSERT_LE(faults.as_events(graph).size(), 30U);
    StandingFaults undone = faults;
    for (const Event& undoing : faults.undoing(graph)) undone.apply(undoing);
    ASSERT_EQ(undone, StandingFaults{}) << "step " << step;
  }
  EXPECT_EQ(store.read().events_after(398).size(), 2U);
  EXPECT_EQ(store.read().events_after(0).size(), Record::kMostRecent);
}

TEST(Record, LosesNoEditOfManyAtOnce) {
  const ScratchFolder folder;
  const Deployment deployment = deployment_in(folder);
  in_parallel(200, 8, [&](std::size_t /*edit*/) {
    RecordStore(deployment)
        .edit([](Record& record) { record.load_mw = record.load_mw.value_or(0) + 1; }, Sync::later);
  });
  EXPECT_EQ(RecordStore(deployment).read().load_mw, 200);
}

TEST(Record, TakesOverTheFirstReleasesState) {
  const ScratchFolder folder;
  const Deployment deployment = deployment_in(folder);
  folder.write("fleet/state.toml",
               "format = 1\ntitle = \"x\"\nseed = 1\n\n[load]\nmw = 2550\nknown_to = \"3\"\n\n"
               "[[event]]\nat = 0\ndo = \"partition\"\nunits = [\"1\"]\n");
  RecordStore(deployment).edit([](Record& record) {
    record.apply({.action = Action::leave, .unit = 7});
  });
  EXPECT_FALSE(std::filesystem::exists(folder / "fleet/state.toml"));
  const Record record = RecordStore(deployment).read();
  EXPECT_EQ(record.load_mw, 2550);
  EXPECT_TRUE(record.faults.between(0, 1).cut_state);
  EXPECT_EQ(record.state_of(7), UnitState::left);
}

}  // namespace
}  // namespace merit
