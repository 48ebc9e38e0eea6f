// Agents started by hand, with the test as their coordinator, a neighbour or a stranger.
#include <gmock/gmock.h>

#include <cmath>
#include <csignal>
#include <map>

#include "coordinator/fleet/agent_client.hpp"
#include "coordinator/fleet/roster.hpp"
#include "tests/support/files.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using testing::HasSubstr;
using testing::Not;

/// Three equal units that share 300 MW, known to the first.
class Agents : public testing::Test {
 protected:
  Agents() {
    const std::string table = folder.write(
        "units.csv", "id,b,c,pmin,pmax\n0,10,0.01,0,400\n1,10,0.01,0,400\n2,10,0.01,0,400");
    std::vector<Placement> placements;
    for (const ReservedPort& port : ports)
      placements.push_back({{"127.0.0.1", port.port()}, {"localhost", port.port()}});
    fleet = enrol(plan_fleet(scenario_of(table, {"load.mw=300"})), placements, true, false);
    attach();
  }

  void attach() {
    clients.clear();
    network.emplace(fleet.roster.keys);
    codec.emplace(fleet.roster.fleet);
    for (const Contact& contact : fleet.roster.contacts) clients.emplace_back(*network, contact, 2);
  }

  Background& start(std::size_t unit) {
    const std::string file =
        folder.write(std::to_string(unit) + ".toml", agent_config_toml(fleet.configs[unit]));
    return *(agents[unit] = std::make_unique<Background>("merit-agent", Arguments{file}));
  }

  Telemetry newest(std::size_t unit) {
    if (codec) clients[unit].poll(*codec);
    return clients[unit].telemetry().value_or(Telemetry{});
  }

  bool all_are_at(const std::vector<std::size_t>& units, double mw) {
    return std::count_if(units.begin(), units.end(), [&](std::size_t unit) {
             const AgentStatus status = newest(unit).status;
             return std::abs(status.setpoint_mw - mw) < 0.01 && !status.is_rearranging;
           }) == std::ssize(units);
  }

  /// And stay there, since units swing through their optimum before they rest.
  bool all_reach(const std::vector<std::size_t>& units, double mw) {
    constexpr std::uint64_t kRestTicks = 100;
    std::optional<std::uint64_t> arrival;
    return eventually([&] {
      if (!all_are_at(units, mw)) {
        arrival.reset();
        return false;
      }
      const std::uint64_t now = newest(units.front()).counters.ticks;
      if (!arrival) arrival = now;
      return now >= *arrival + kRestTicks;
    });
  }

  /// Sends `frame` to unit 0 under `keys`, again and again, until its log names `cause`.
  bool is_dropped(const std::optional<KeyPair>& keys, const std::string& frame,
                  const std::string& cause) {
    const Network sender(keys);
    Dialer dialer(sender, fleet.configs[0].listen, fleet.roster.contacts[0].public_key, 10);
    return eventually([&] {
      dialer.send(frame);
      return agents[0]->output().find(cause) != std::string::npos;
    });
  }

  /// A message that would wreck the dispatch if unit 0 took it.
  std::string wild_message(const std::string& sender, double zeta = 1e6) {
    const AgentSettings& settings = fleet.configs[0].settings;
    const double weight = settings.neighbours[0].hear_weight;
    const Message message{
        .values = {zeta},
        .greeting = {
            .incarnation = std::uint64_t{1} << 60U, .sequence = 1, .link = LinkPhase::counted}};
    return std::string(
        Codec(fleet.roster.fleet)
            .encode(key_of(sender), link_terms(settings.algorithm, weight, weight), message));
  }

  ScratchFolder folder;
  std::array<ReservedPort, 3> ports;
  Enrolment fleet;
  std::optional<Network> network;
  std::optional<Codec> codec;
  std::vector<AgentClient> clients;
  std::map<std::size_t, std::unique_ptr<Background>> agents;
};

TEST_F(Agents, StartInAnyOrderAndLeaveOnSigterm) {
  start(2);
  ASSERT_TRUE(all_reach({2}, 0));
  start(0);
  ASSERT_TRUE(all_reach({0, 2}, 150));
  start(1);
  ASSERT_TRUE(all_reach({0, 1, 2}, 100));
  agents[0]->process().signal(SIGTERM);
  EXPECT_EQ(agents[0]->process().wait_for(kPatience), 0);
  EXPECT_THAT(agents[0]->output(), HasSubstr("handed the token over"));
  EXPECT_TRUE(all_reach({1, 2}, 150));
}

TEST_F(Agents, CarryOnAndRecoverWhileTheCoordinatorIsGone) {
  for (std::size_t unit = 0; unit < 3; ++unit) start(unit);
  clients[0].order(order::SetLoad{"0", 450});
  ASSERT_TRUE(all_reach({0, 1, 2}, 150));
  clients.clear();
  agents[0]->process().signal(SIGKILL);
  EXPECT_TRUE(eventually([&] {
    return (agents[1]->output() + agents[2]->output()).find("serving 450 MW") != std::string::npos;
  }));
  attach();
  EXPECT_TRUE(all_reach({1, 2}, 225));
}

TEST_F(Agents, TakeAClosedConnectionAsEvidenceOfACrash) {
  // No silence could end within the test's patience.
  for (AgentConfig& config : fleet.configs) config.settings.algorithm.silence_s = 1000;
  for (std::size_t unit = 0; unit < 3; ++unit) start(unit);
  ASSERT_TRUE(all_reach({0, 1, 2}, 100));
  agents[0]->process().signal(SIGKILL);
  EXPECT_TRUE(all_reach({1, 2}, 150));
}

TEST_F(Agents, DropCountAndLogBadMessagesOnce) {
  start(0);
  start(1);
  ASSERT_TRUE(all_reach({0, 1}, 150));
  const auto& neighbour = fleet.configs[2].keys;
  std::string other_version = wild_message("2");
  other_version[1] = 9;
  EXPECT_TRUE(is_dropped(neighbour, "\xFF\xFF nonsense", "from unit 2: it is malformed"));
  EXPECT_TRUE(is_dropped(neighbour, std::string(kMostFrameBytes + 1, 'x'), "oversized"));
  EXPECT_TRUE(is_dropped(neighbour, wild_message("2", NAN), "not finite"));
  EXPECT_TRUE(is_dropped(neighbour, other_version, "protocol version"));
  EXPECT_TRUE(is_dropped(neighbour, std::string(Codec("another").encode(key_of("2"), 0, {})),
                         "another fleet"));
  fleet.configs[2].settings.algorithm.gains.nu2 /= 2;
  start(2);
  EXPECT_TRUE(eventually([&] { return newest(0).counters.rejected > 100; }));
  const std::string log = agents[0]->output();
  EXPECT_THAT(log, HasSubstr("from unit 2: its gains"));
  EXPECT_EQ(log.find("its gains"), log.rfind("its gains"));
  EXPECT_TRUE(all_reach({0, 1}, 150));
}

TEST_F(Agents, AStrangerAnImpostorAndAPeersCommandChangeNothing) {
  start(0);
  start(1);
  ASSERT_TRUE(all_reach({0, 1}, 150));
  const std::string command(
      Codec(fleet.roster.fleet).encode(Command{.order = order::SetLoad{"0", 9}}));
  EXPECT_TRUE(is_dropped(KeyPair::generate(), command, "its key is not on the list"));
  EXPECT_TRUE(is_dropped(fleet.configs[2].keys, wild_message("1"),
                         "from unit 2: it claims another unit's id"));
  EXPECT_TRUE(is_dropped(fleet.configs[2].keys, command,
                         "from unit 2: only the coordinator gives commands"));
  EXPECT_TRUE(is_dropped(fleet.roster.keys, wild_message("1"), "from the coordinator: it claims"));
  const std::uint64_t ticks = newest(0).counters.ticks;
  ASSERT_TRUE(eventually([&] { return newest(0).counters.ticks > ticks + 20; }));
  EXPECT_EQ(newest(0).status.load_mw, 300);
  EXPECT_NEAR(newest(0).status.setpoint_mw, 150, 0.01);
  EXPECT_THAT(agents[0]->output(),
              Not(HasSubstr(fleet.configs[0].keys.value_or(KeyPair{}).secret_key)));
}

TEST_F(Agents, AreSparedTheOrdersThatWaitedForAnEarlierProcess) {
  start(0);
  ASSERT_TRUE(all_reach({0}, 300));
  agents[0]->process().signal(SIGKILL);
  ASSERT_TRUE(eventually([&] {
    clients[0].order(order::SetLoad{"0", 100});
    newest(0);
    return clients[0].silence() > std::chrono::milliseconds(500);
  }));
  const std::uint64_t incarnation = newest(0).incarnation;
  start(0);
  ASSERT_TRUE(eventually([&] { return newest(0).incarnation != incarnation; }));
  ASSERT_TRUE(eventually([&] { return newest(0).counters.ticks > 50; }));
  EXPECT_EQ(newest(0).status.load_mw, 300);
}

TEST_F(Agents, RefuseFaultsUnlessTheirFileAllowsThem) {
  start(0);
  clients[0].order(order::SetFaults{"1", {.loss = 1}});
  ASSERT_TRUE(eventually([&] { return newest(0).confirmed > 0; }));
  EXPECT_THAT(clients[0].refusal(), HasSubstr("allow_faults"));
}

TEST_F(Agents, NameABusyPortAndABadFile) {
  ASSERT_TRUE(start(0).eventually_says("listening"));
  const Outcome busy =
      run_program({sibling_program("merit-agent"), folder / "0.toml"}, "", kPatience);
  EXPECT_EQ(busy.status, 1);
  EXPECT_THAT(busy.errors, HasSubstr("cannot listen on 127.0.0.1:"));
  const Outcome bad = run_program(
      {sibling_program("merit-agent"), folder.write("bad.toml", "\nflet = 1")}, "", kPatience);
  EXPECT_EQ(bad.status, 2);
  EXPECT_THAT(bad.errors, HasSubstr("bad.toml:2: unknown key 'flet'"));
}

}  // namespace
}  // namespace merit
