// B-matrices as papers print them.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "coordinator/input/scenario/scenario_reader.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using testing::HasSubstr;

/// Reads a matrix for three units of 200 MW, and keeps the warnings.
struct LossTrial {
  LossMatrix read(const std::string& text, const std::string& keys = "", const char* ids = "123") {
    std::string scenario = "[grid.losses]\nfile = 'b.csv'\n" + keys + "\n[load]\nmw = 300\n";
    for (const char id : std::string(ids))
      scenario += fmt::format("[[unit]]\nid = '{}'\nb = 10\npmin = 0\npmax = 200\n", id);
    folder.write("b.csv", text);
    notices.clear();
    return *read_scenario(folder.write("s.toml", scenario), {}, notices).losses;
  }
  std::string refusal(const std::string& text, const std::string& keys = "") {
    return refusal_of([&] { read(text, keys); });
  }

  ScratchFolder folder;
  Notices notices;
};

constexpr const char* kInMw = "0.0001,0.00002,0\n0.00002,0.0002,-0.00001\n0,-0.00001,0.0003\n";
constexpr const char* kPerUnit = "0.01,0.002,0\n0.002,0.02,-0.001\n0,-0.001,0.03\n";

void expect_the_matrix(const LossMatrix& matrix, bool has_other_terms = true) {
  // By hand: 1 + 8 + 0.75 + 2 × (0.4 − 0.1), then 0.1 − 0.4 + 0.15, and 0.5.
  EXPECT_NEAR(matrix.losses_mw({100, 200, 50}), has_other_terms ? 10.7 : 10.35, 1e-12);
}

TEST(LossTable, ReadsEveryUsualLayout) {
  LossTrial trial;
  for (const std::string& text :
       std::vector<std::string>{std::string(kInMw) + "0.001,-0.002,0.003\n0.5\n",
                                "term,1,2,3\nB1,0.0001,0.00002,0\nB2,0.00002,0.0002,-0.00001\nB3,0,"
                                "-0.00001,0.0003\nb0,0.001,-0.002,0.003\nb00,0.5,,\n",
                                ",3,1,2\n2,-0.00001,0.00002,0.0002\n3,0.0003,0,-0.00001\n1,0,0."
                                "0001,0.00002\nB0,0.003,0.001,-0.002\nB00,0.5\n",
                                "G1;G2;G3\r\n0,0001;0,00002;0\r\n0,00002;0,0002;−0,00001\r\n0;−0,"
                                "00001;0,0003\r\n0,001;−0,002;0,003\r\n0,5\r\n",
                                "Loss coefficients, per unit on 100 MVA\n" + std::string(kPerUnit) +
                                    "B0\n0.001,-0.002,0.003\nB00\n0.005\n",
                                "# p.u., 100-MVA base\nBij × 10^-3\n10,2,0\n2,20,-1\n0,-1,30\nB0i "
                                "(1e-3),1,-2,3\nB00,0.005\n",
                                "0.0001 0.00002 0\n0.00002 0.0002 -0.00001\n0 -0.00001 "
                                "0.0003\n0.001 -0.002 0.003\n0.5\n"}) {
    SCOPED_TRACE(text);
    expect_the_matrix(trial.read(text));
    EXPECT_EQ(trial.notices, Notices{});
  }
  expect_the_matrix(trial.read(kInMw), false);
  expect_the_matrix(
      trial.read("c,a,b\n0.0003,0,-0.00001\n0,0.0001,0.00002\n-0.00001,0.00002,0.0002\n", "",
                 "abc"),
      false);
}

TEST(LossTable, KnowsUnitsNumbersThatASpreadsheetHasFormatted) {
  LossTrial trial;
  for (const char* text :
       {"3.0,1.0,2.0\n0.0003,0,-0.00001\n0,0.0001,0.00002\n-0.00001,0.00002,0.0002\n",
        "3E+00,3E-04,0,-1E-05\n1E+00,0,1E-04,2E-05\n2E+00,-1E-05,2E-05,2E-04\n"})
    expect_the_matrix(trial.read(text), false);
}

TEST(LossTable, ReadsWhatMatlabAndNumPyPrint) {
  LossTrial trial;
  for (const char* text : {"B = 1e-4 * [1 0.2 0; 0.2 2 -0.1\n 0 -0.1 3];  % in MW\nB0 = 0.001*[1; "
                           "-2; 3];\nB00 = 0.5;\n",
                           "B =\n\n 1.0e-04 *\n\n 1 0.2 0\n 0.2 2 -0.1\n 0 -0.1 3\n\nB0 =\n "
                           "1.0e-03 *\n 1 -2 3\nB00 =\n 0.5\n",
                           "[[1e-4, 2e-5, 0],\n [2e-5, 2e-4, -1e-5],\n [0, -1e-5, 3e-4]]\n[0.001, "
                           "-0.002, 0.003]\n0.5\n"}) {
    SCOPED_TRACE(text);
    expect_the_matrix(trial.read(text));
    EXPECT_EQ(trial.notices, Notices{});
  }
  expect_the_matrix(trial.read(
      "B =\n1e-3 *\n0.1 0.02 0\n0.02 0.2 -0.01\n0 -0.01 0.3\nB0 =\n1e-3 *\n1 -2 3\nB00 = 0.5\n"));
  EXPECT_THAT(trial.refusal(std::string(kInMw) + "1,-2,3,0.5\n"), HasSubstr("b0 has 4 numbers"));
  EXPECT_THAT(trial.refusal("B = [1 0 0; 0 1 0; 0 0 1] * 1e-4;\n"),
              HasSubstr("a factor goes before it"));
}

TEST(LossTable, DropsNoFactorUnitOrName) {
  LossTrial trial;
  const std::string in_mw = kInMw;
  expect_the_matrix(trial.read(in_mw + "B0 (%),0.1,-0.2,0.3\nb00 (kW),500\n"));
  expect_the_matrix(trial.read("For a load of 300 MW\n" + std::string(kPerUnit)), false);
  expect_the_matrix(trial.read("All values x 10^-4\nB\n1,0.2,0\n0.2,2,-0.1\n0,-0.1,3\n"), false);
  EXPECT_THAT(trial.refusal(in_mw + "# B0 x 1e-3\n0.2,-0.1,0\n"),
              HasSubstr("b.csv:4: a factor in a comment"));
  EXPECT_THAT(trial.refusal(in_mw + "B0\n0.2,-0.1,0\nx 10^-3\n"),
              HasSubstr("b.csv:6: a factor must stand above"));
  EXPECT_THAT(trial.refusal("B (p.u.)\n" + std::string(kPerUnit) + "B00 (MW),0.5\n"),
              HasSubstr("some in MW"));
  EXPECT_THAT(trial.refusal("G2,1e-4,0,0\nG7,0,1e-4,0\nG3,0,0,1e-4\n"),
              HasSubstr("the rows must be named"));
  EXPECT_THAT(trial.refusal("1e-4,1e-5,0\n0,1e-4,0\n0,0,1e-4\n"), HasSubstr("give both sides"));
  trial.read(in_mw + "0.2,-0.1,0\n");
  EXPECT_THAT(trial.notices, testing::ElementsAre(HasSubstr("look for a missing factor")));
  trial.read("# in MW\n" + in_mw, "base_mva = 100");
  EXPECT_THAT(trial.notices, testing::ElementsAre(HasSubstr("another unit than the keys")));
}

TEST(LossTable, SaysWhereTheUnitIsInDoubt) {
  LossTrial trial;
  expect_the_matrix(trial.read(kPerUnit), false);
  EXPECT_THAT(trial.notices, testing::ElementsAre(HasSubstr("read as per unit on 100 MVA")));
  expect_the_matrix(trial.read(kPerUnit, "base_mva = 100"), false);
  EXPECT_EQ(trial.notices, Notices{});

  const std::string tiny = "1e-7,0,0\n0,1e-7,0\n0,0,1e-7\n";
  EXPECT_THAT(trial.refusal(tiny), HasSubstr("b.csv:1: the unit is in doubt"));
  EXPECT_EQ(trial.read(tiny, "unit = 'MW'").b[0][0], 1e-7);
  EXPECT_THAT(trial.refusal(kPerUnit, "unit = 'MW'"), HasSubstr("unit '1' could lose 4.8 MW"));
}

TEST(LossTable, NamesMisprints) {
  LossTrial trial;
  trial.read("0.0001,0.00002,0\n0.00003,0.0002,0\n0,0,0.0003\n");
  EXPECT_THAT(trial.notices, testing::ElementsAre(HasSubstr("b.csv:2: B is not symmetric")));
  trial.read("0.0001,0.0003,0\n0.0003,0.0002,0\n0,0,0.0003\n");
  EXPECT_THAT(trial.notices, testing::ElementsAre(HasSubstr("not positive semidefinite")));

  EXPECT_THAT(trial.refusal("0.0001,0\n0,0.0001\n"),
              HasSubstr("b.csv:1: this row of B has 2 numbers"));
  EXPECT_THAT(trial.refusal("0.0001,0,0\n0,0.0001,0\nb0,0,0,0\n"),
              HasSubstr("B has 2 rows for 3 units"));
  EXPECT_THAT(trial.refusal(std::string(kInMw) + "0,0,0\n0,0,0\n"),
              HasSubstr("b.csv:5: this would be b0 again"));
  EXPECT_THAT(trial.refusal("0.0001,x,0\n0,0.0001,0\n0,0,0.0001\n"),
              HasSubstr("b.csv:1: column 2 is 'x'"));
  EXPECT_THAT(trial.refusal("x,y,z\n" + std::string(kInMw)),
              HasSubstr("must be named by the units' ids"));
  EXPECT_THAT(trial.refusal("All × 10^-3\n10,2,0\n2,20,-1\n0,-1,30\nB0,1,-2,3\n"),
              HasSubstr("may or may not apply"));
  EXPECT_THAT(trial.refusal("none\n"), HasSubstr("no numbers"));
}

TEST(LossTable, IsRefusedBesideOtherLossesOrLaws) {
  EXPECT_THAT(refusal_of([] { scenario_of("losses", {"algorithm.law=admm"}); }),
              HasSubstr("grid.losses needs dac+L∂"));
  EXPECT_THAT(
      refusal_of([] {
        scenario_of("triangle", {"unit.1.loss=[0,0,1e-5]", "grid.losses={b=[[1e-4,0],[0,1e-4]]}"});
      }),
      HasSubstr("would count the losses twice"));
}

}  // namespace
}  // namespace merit
