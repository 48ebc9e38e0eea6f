// What the commands print for fleets far smaller and far larger than the paper's.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/files.hpp"
#include "tests/support/programs.hpp"

namespace merit {
namespace {

/// The paper's fleet, 100,000 times smaller.
std::string microgrid_path() {
  return fault_case_path("microgrid-26kW");
}

void expect_output(const Arguments& arguments, const std::vector<std::string>& texts) {
  const Outcome outcome = run_merit(arguments);
  for (const std::string& text : texts)
    EXPECT_THAT(outcome.output, testing::HasSubstr(text)) << outcome.errors;
}

nlohmann::json data_of_page(const std::string& path) {
  const std::string page = content_of(path);
  const std::size_t begin = page.find('>', page.find("<script id=\"data\"")) + 1;
  return nlohmann::json::parse(page.substr(begin, page.find("</script>", begin) - begin));
}

TEST(Scale, ThePapersFleetIsJudgedAtATenthOfAMegawatt) {
  expect_output({"sim", "demo"}, {"load        2550.000 MW\n", "every unit within 0.1 MW\n"});
  expect_output({"solve", "demo", "--json"}, {"\"tolerance_mw\": 0.1,"});
}

TEST(Scale, AMicrogridShowsItsWatts) {
  expect_output({"solve", microgrid_path()},
                {"5     active   0.00271180  0.00271180    0.0015    0.0047\n",
                 "0.02630000 MW (mismatch +0.00000000)", "0.32256754 $/h"});
  expect_output({"sim", microgrid_path(), "--set", "event=[{at=3,do='load',mw=0.0264}]"},
                {" 0.000100 ", "every unit within 0.000001 MW\n"});
  expect_output({"check", microgrid_path()}, {"tolerance             0.000001 MW"});
}

TEST(Scale, GigawattUnitsAreJudgedMoreCoarsely) {
  const ScratchFolder folder;
  const std::string table = folder.write(
      "units.csv", "id,a,b,c,pmin,pmax\nnorth,0,10,1e-3,0,4000\nsouth,0,11,1e-3,0,3000\n");
  expect_output({"sim", table, "--load", "4500"}, {"2500.000", "every unit within 1 MW\n"});
}

TEST(Scale, AMicrogridsPlotsResolveItsTolerance) {
  const ScratchFolder folder;
  ASSERT_EQ(run_merit({"sim", microgrid_path(), "--out", folder / "out"}).status, 0);
  const auto data = data_of_page(folder / "out/report.html");
  EXPECT_EQ(data["summary"]["tolerance_mw"], 1e-6);
  constexpr std::size_t kFirstOutput = 6;
  EXPECT_NEAR(data["rows"].back()[kFirstOutput + 4], data["summary"]["units"][4]["p_mw"], 1e-9);
}

TEST(Scale, ASweepGivesTheToleranceOfResumedRunsToo) {
  const ScratchFolder folder;
  for (const char* reused : {"0 of them from before", "1 of them from before"}) {
    expect_output({"sweep", microgrid_path(), "--vary", "network.loss=0", "--seeds", "1", "--out",
                   folder / "out"},
                  {reused});
    const std::string table = content_of(folder / "out/sweep.csv");
    EXPECT_THAT(table, testing::HasSubstr(",optimal_cost,tolerance_mw\n"));
    EXPECT_THAT(table, testing::EndsWith(",1e-06\n"));
    EXPECT_EQ(data_of_page(folder / "out/report.html")["runs"][0]["tolerance_mw"], 1e-6);
  }
}

}  // namespace
}  // namespace merit
