// Lines from a case or a scenario, and their events.
#include <gmock/gmock.h>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/input/measure/words.hpp"
#include "tests/support/files.hpp"
#include "tests/support/lines.hpp"

namespace merit {
namespace {

using testing::HasSubstr;

/// The example case with one piece of its text replaced, and more at its end.
std::string changed_valley(const ScratchFolder& folder, const char* from, const char* to,
                           const std::string& more = "") {
  std::string text = content_of(example_path("valley6.m"));
  replace_all(text, from, to);
  return folder.write("case.m", text + more);
}

TEST(LineKeys, ACaseGivesTapsShiftsRatingsAndItsBase) {
  const ScratchFolder folder;
  const std::string path =
      changed_valley(folder, "0.08\t0\t250\t250\t250\t0\t0\t1", "0.08\t0\t250\t9\t9\t0.5\t-3\t0",
                     "mpc.baseMVA = 50;\nmpc.branch(:, RATE_A) = mpc.branch(:, RATE_A) * 2;\n");
  const Scenario scenario = congested(path);
  EXPECT_EQ(scenario.transmission->lines.front(), (Line{0, 1, 0.08, -3, 500, false}));
  EXPECT_EQ(scenario.transmission->unit_bus, (std::vector<std::size_t>{0, 1, 3, 5}));
  EXPECT_DOUBLE_EQ(scenario.transmission->load_mw(), 350);
}

TEST(LineKeys, LinesThatCannotBeReadMatterOnlyWhereTheyAreKept) {
  const ScratchFolder folder;
  const auto expect_refused = [](const std::string& path, const std::string& cause) {
    EXPECT_THAT(refusal_of([&] { congested(path); }), HasSubstr(cause));
    EXPECT_EQ(scenario_of(path).transmission, nullptr);
  };
  expect_refused(changed_valley(folder, "0.01\t0.08", "0.01\t0"),
                 "case.m:27: this branch has no reactance");
  expect_refused(changed_valley(folder, "0.08\t0\t250", "0.08\t0\t-250"), "a negative rating");
  expect_refused(changed_valley(folder, "%%", "%", "mpc.branch(2, 6) = 10;\n"),
                 "case.m:47: 'mpc.branch(2, 6) = 10' may change");
}

TEST(LineKeys, TheBusesGiveTheLoad) {
  EXPECT_EQ(scenario_of("triangle", {"unit.2.load=50"}).load.mw, 300);
}

using CaseInOhms = PublicData;

TEST_F(CaseInOhms, IsConvertedByItsOwnStatements) {
  // 0.047 ohms at 12.66 kV.
  EXPECT_NEAR(congested(path("matpower/case33bw.m")).transmission->lines.front().x_pu,
              0.047 * kBaseMva / (12.66 * 12.66), 1e-12);
}

TEST(LineKeys, RefuseWhatCannotWorkByName) {
  const std::vector<std::pair<Settings, std::string>> refusals{
      {{"algorithm.law=admm"}, "grid.lines needs dac+L∂"},
      {{"algorithm.law=centralized"}, "cannot be centralized"},
      {{"grid.bus.2.units=[]"}, "no place for unit 'dear'"},
      {{"grid.bus.2.units=['dear','cheap']"}, "at a bus already"},
      {{"grid.bus.2.id=1"}, "as is another bus's"},
      {{"grid.bus.3.load=0"}, "where the load is"},
      {{"grid.line.1.to=9"}, "no grid.bus has that id"},
      {{"grid.line.1.x=-0.2"}, "reactances cancel"},
      {{"event=[{at=1,do='line',line=4,rating=9}]"}, "line"},
      {{"event=[{at=1,do='line',line=1}]"}, "needs in_service, rating or both"},
      {{"event=[{at=1,do='line',line=1,from=1,to=2,rating=1}]"}, "in one way"},
      {{"grid.line.1.to=3", "event=[{at=1,do='line',from=3,to=1,rating=1}]"},
       "name one, as in line = 1"},
      {{"grid.lines=false", "expect={}", "event=[{at=1,do='line',line=1,rating=1}]"},
       "needs grid.lines = true"},
      {{"event=[{at=1,do='line',line=1,in_service=false},{at=2,do='line',line=2,in_service=false}"
        "]"},
       "line 2 (2–3) cannot go out: that would split the grid"},
      {{"grid.line.1.in_service=false", "grid.line.3.in_service=false"},
       "several electrical islands"}};
  for (const auto& refusal : refusals)
    EXPECT_THAT(refusal_of([&] { plan_fleet(scenario_of("triangle", refusal.first)); }),
                HasSubstr(refusal.second));
  EXPECT_THAT(refusal_of([] { paper_fleet({"grid.lines=true"}); }),
              HasSubstr("needs a MATPOWER case"));
}

}  // namespace
}  // namespace merit
