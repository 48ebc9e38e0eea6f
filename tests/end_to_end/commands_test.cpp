// The real binaries, used as a user would.
#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>
#include <nlohmann/json.hpp>

#include "tests/support/files.hpp"
#include "tests/support/programs.hpp"

namespace merit {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

json summary_of(Arguments arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_merit(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  return json::parse(outcome.output);
}

TEST(Commands, SolvePrintsTheOptimum) {
  const json summary = summary_of({"solve", example_path("gaing15.csv"), "--load", "2630"});
  EXPECT_NEAR(summary["cost"], 32256.754, 1e-3);
  EXPECT_EQ(summary["units"][4]["id"], "5");
  EXPECT_NEAR(summary["units"][4]["p_mw"], 271.180, 1e-3);
}

TEST(Commands, SimWritesItsResults) {
  const ScratchFolder folder;
  const json summary =
      summary_of({"sim", "--set", "sample=1", "demo", "--duration", "9", "--out", folder / "out"});
  EXPECT_EQ(summary, json::parse(content_of(folder / "out/summary.json")));
  for (const char* field :
       {"load_mw", "generation_mw", "mismatch_mw", "cost", "optimal_cost", "price", "shortfall_mw",
        "max_error_mw", "settled_ticks", "ticks_to_optimum"}) {
    EXPECT_TRUE(summary[field].is_number()) << field;
  }
  EXPECT_EQ(summary["units"][7]["state"], "left");
  const std::string trace = content_of(folder / "out/trace.csv");
  EXPECT_THAT(trace, StartsWith("t,load_mw,generation_mw,cost,p_1,p_2,"));
  EXPECT_THAT(trace, HasSubstr(",465,,25,"));
  EXPECT_EQ(std::count(trace.begin(), trace.end(), '\n'), 11);
  EXPECT_THAT(content_of(folder / "out/report.html"), Not(HasSubstr("<script src")));
  EXPECT_EQ(summary_of({"sim", folder / "out/resolved.toml"}), summary);
}

TEST(Commands, ExitStatusTellsFailureFromBadInput) {
  const ScratchFolder folder;
  EXPECT_EQ(run_merit({"sim", "demo", "--duration", "0.05"}).status, 1);
  for (const Arguments& arguments :
       std::vector<Arguments>{{},
                              {"sim"},
                              {"fly"},
                              {"sim", "nothing"},
                              {"run", "paper-centralized"},
                              {"sim", "demo", "--load", "much", "--out", folder / "out"}}) {
    const Outcome outcome = run_merit(arguments);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(outcome.output, "");
    EXPECT_NE(outcome.errors, "");
  }
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
}

TEST(Commands, CheckShowsTheGraphAndTheConditions) {
  const Outcome outcome = run_merit({"check", "paper-step"});
  for (const char* text : {"0.3000", "0.4874", "holds: 0.2783 < 0.3", "missed",
                           "gains that meet (14)", "c₁ = 3.8643, c₂ = 0.31381"}) {
    EXPECT_THAT(outcome.output, HasSubstr(text));
  }
}

TEST(Commands, CheckPromisesNoMoreFailuresThanThereAreUnitsToSpare) {
  const ScratchFolder folder;
  const std::string table = folder.write("two.csv", "id,b,c,pmin,pmax\n1,9,1,0,9\n2,9,1,0,9");
  EXPECT_THAT(run_merit({"check", table, "--load", "5"}).output, HasSubstr("any 1 of its units"));
}

TEST(Commands, ChaosGivesTheRangeOfItsSeedsInWholeNumbers) {
  const Outcome outcome = run_merit({"chaos", "--seed", "-1"});
  EXPECT_EQ(outcome.status, 2);
  // The words around the numbers differ between versions of CLI11.
  EXPECT_THAT(outcome.errors, testing::ContainsRegex("0 (to|-) 1000000000000000000]?\n"));
}

TEST(Commands, AnExampleWrittenOutRunsAndIsNeverOverwritten) {
  const ScratchFolder folder;
  ASSERT_EQ(run_merit({"examples", "day", "--out", folder / ""}).status, 0);
  EXPECT_EQ(summary_of({"sim", folder / "day.toml"}), summary_of({"sim", "day"}));
  folder.write("day.toml", "# mine");
  EXPECT_EQ(run_merit({"examples", "day", "--out", folder / ""}).status, 2);
  EXPECT_EQ(content_of(folder / "day.toml"), "# mine");
}

TEST(Run, TakesFifteenProcessesThroughAStepALeaveAndARejoin) {
  const ScratchFolder folder;
  const json summary = summary_of({"run", "demo", "--out", folder / "out"});
  EXPECT_LE(summary["max_error_mw"], 0.1);
  EXPECT_NEAR(summary["cost"], 31417.058, 1);
  EXPECT_THAT(content_of(folder / "out/logs/unit-8.log"), HasSubstr("handed the token over"));
}

class RunExample : public testing::TestWithParam<const char*> {};

INSTANTIATE_TEST_SUITE_P(Faults, RunExample,
                         testing::Values("crash", "pause", "partition", "spreadsheet"),
                         [](const auto& example) { return std::string(example.param); });

TEST_P(RunExample, EndsAsItDoesInTheSimulator) {
  const json real = summary_of({"run", GetParam()});
  const json simulated = summary_of({"sim", GetParam()});
  EXPECT_NEAR(real["cost"], simulated["cost"], 1);
  ASSERT_EQ(real["events"].size(), simulated["events"].size());
  for (std::size_t i = 0; i < real["events"].size(); ++i) {
    if (simulated["events"][i]["detect_s"].is_null()) continue;
    EXPECT_FALSE(real["events"][i]["detect_s"].is_null()) << real["events"][i];
  }
}

TEST(Run, KeepsTheGuaranteesThroughACrashUnderDelay) {
  const json summary =
      summary_of({"run", fault_case_path("delay-crash-4"), "--set", "expect.guarantees=true"});
  EXPECT_LE(summary["max_error_mw"], 0.1);
  EXPECT_LE(summary["events"][0]["peak_imbalance_mw"], 100 + 0.05 * 400);
}

TEST(Run, WaitsOutTheSilenceOfAQuietCrash) {
  const json summary = summary_of(
      {"run", "matpower", "--load", "200", "--set", "event=[{at=3,do='crash',unit=1,quiet=true}]"});
  EXPECT_LE(summary["max_error_mw"], 0.1);
  EXPECT_EQ(summary["units"][0]["state"], "crashed");
  // A lower bound, which a slow machine cannot break.
  EXPECT_GE(summary["events"][0]["detect_s"], 0.5);
}

TEST(Run, CtrlCWritesTheResultsSoFarAndLeavesNoProcess) {
  const ScratchFolder folder;
  Background merit("merit", {"run", "matpower", "--duration", "600", "--set",
                             "event=[{at=0.2,do='heal'}]", "--out", folder / "out"});
  ASSERT_TRUE(merit.eventually_says("heals"));
  const auto agents = merit.children();
  EXPECT_EQ(agents.size(), 4U);
  merit.process().signal(SIGINT);
  EXPECT_EQ(merit.process().wait_for(kPatience), 1);
  EXPECT_EQ(json::parse(content_of(folder / "out/summary.json"))["ending"], "interrupted");
  EXPECT_TRUE(std::none_of(agents.begin(), agents.end(), is_alive));
}

TEST(Run, ItsOwnDeathLeavesNoProcessEvenAPausedOne) {
  Background merit("merit",
                   {"run", "matpower", "--set", "event=[{at=0,do='pause',unit=1,seconds=600}]"});
  ASSERT_TRUE(merit.eventually_says("pauses"));
  const auto agents = merit.children();
  EXPECT_EQ(agents.size(), 4U);
  merit.process().signal(SIGKILL);
  EXPECT_TRUE(eventually([&] { return std::none_of(agents.begin(), agents.end(), is_alive); }));
}

TEST(Run, NoticesAnAgentKilledFromOutside) {
  Background merit("merit", {"run", "matpower", "--load", "200", "--set",
                             "event=[{at=0.5,do='heal'},{at=3,do='heal'}]"});
  ASSERT_TRUE(merit.eventually_says("heals"));
  kill(merit.children().at(0), SIGKILL);
  EXPECT_EQ(merit.process().wait_for(kPatience), 0) << merit.output();
  EXPECT_THAT(merit.output(), HasSubstr("crashes (not in the scenario)"));
}

using RunPublicCase = PublicData;

TEST_F(RunPublicCase, ThirtyThreeProcessesReachTheKnownOptimum) {
  const json summary = summary_of({"run", path("pglib/pglib_opf_case24_ieee_rts.m")});
  EXPECT_NEAR(summary["cost"], 61001.24, 6.1);
  EXPECT_NEAR(summary["generation_mw"], 2850, 0.285);
}

}  // namespace
}  // namespace merit
