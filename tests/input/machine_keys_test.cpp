// How a grid, ramps, weather and storage are given, and what is refused.
#include <gmock/gmock.h>

#include "coordinator/input/scenario/scenario_reader.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using testing::HasSubstr;

TEST(MachineKeys, ThatMakeNoPhysicalSenseAreRefusedByName) {
  const std::vector<std::pair<Settings, std::string>> cases{
      {{"grid.inertia=0"}, "grid.inertia leaves the grid with no inertia"},
      {{"grid.inertia=-1"}, "'inertia'"},
      {{"grid.droop=-0.05"}, "'droop'"},
      {{"grid={}", "unit.1.droop=0"}, "'droop' is 0"},
      {{"grid.damping=-1"}, "'damping'"},
      {{"grid.high_pressure=1.5"}, "'high_pressure'"},
      {{"grid.reheat=-8"}, "'reheat'"},
      {{"grid.nominal_hz=0"}, "'nominal_hz'"},
      {{"grid={}", "algorithm.tick=0.5"}, "algorithm.tick is 0.5 s"},
      {{"grid.inertia=0.01"}, "algorithm.tick is 0.01 s"},
      {{"grid={}", "algorithm.restore=-1"}, "'restore'"},
      {{"grid={}", "algorithm.restore=0.05"}, "'restore'"},
      {{"load.metered=false"}, "load.metered"},
      {{"grid.dynamics=false", "load.metered=false"}, "load.metered"},
      {{"grid={}", "algorithm.law=centralized"}, "algorithm.law"},
      {{"unit.1.ramp_mw_per_min=0"}, "'ramp_mw_per_min'"},
      {{"unit.1.ramp_mw_per_min=[1,2,3]"}, "[down, up]"},
      {{"unit.1.ramp_mw_per_min=5", "algorithm.horizon=0"}, "'horizon'"},
      {{"unit.1.storage={energy_mwh=0}"}, "'energy_mwh'"},
      {{"unit.1.storage={energy_mwh=1,initial_mwh=2}"}, "'initial_mwh'"},
      {{"unit.1.storage={energy_mwh=1,efficiency=95}"}, "'efficiency'"},
      {{"unit.1.pmin=10", "unit.1.storage={energy_mwh=1}"}, "stand idle"},
      {{"event=[{at=1,do='limits',unit=1}]"}, "needs pmin, pmax or both"},
      {{"event=[{at=1,do='limits',unit=1,pmax=90,reset=true}]"}, "'reset' cannot go with"},
      {{"unit.1.pmax_profile.points=[[0,1],[1,nan]]"}, "'points'"},
      {{"event=[{at=1,do='limits',unit=1,pmin=90},{at=2,do='limits',unit=1,pmax=80}]"},
       "a pmin of 90 and a pmax of 80"},
      {{"event=[{at=1,do='limits',unit=1,pmax=1e6}]"}, "marginal cost"}};
  for (const auto& one : cases) {
    EXPECT_THAT(refusal_of([&] { scenario_of("one-crash", one.first); }), HasSubstr(one.second));
  }
}

TEST(MachineKeys, ThatCanHaveNoEffectAreWarnedOf) {
  const auto warnings = [](const std::vector<Override>& overrides) {
    Notices notices;
    read_scenario("one-crash", overrides, notices);
    return testing::PrintToString(notices);
  };
  EXPECT_THAT(warnings({{"grid.droop=1e9"}}), HasSubstr("no unit has a governor"));
  EXPECT_EQ(warnings({{"grid.droop=1e9"}, {"unit.1.droop=0.05"}}), "{}");
  EXPECT_THAT(warnings({{"load={profile={points=[[0,400],[5,420]]}}"},
                        {"event=[{at=7,do='crash',unit=1}]"}}),
              HasSubstr("the run ends at 5 s, before this event"));
}

class MachineFiles : public testing::Test {
 protected:
  Scenario read(const std::string& name, const std::string& content, const Settings& settings) {
    std::vector<Override> overrides{{"load.mw=50"}};
    for (const std::string& setting : settings) overrides.push_back({setting});
    Notices notices;
    Scenario scenario = read_scenario(folder.write(name, content), overrides, notices);
    said = testing::PrintToString(notices);
    return scenario;
  }

  Machine machine(const std::string& titles, const std::string& cells,
                  const Settings& settings = {"fleet.ramps=true"}) {
    return read("units.csv", "id,a,b,c,pmin,pmax," + titles + "\nA,0,10,0.01,0,200," + cells + "\n",
                settings)
        .units[0]
        .machine;
  }

  ScratchFolder folder;
  std::string said;
};

TEST_F(MachineFiles, GiveRatesInTheUnitsThatTheyState) {
  const std::vector<std::tuple<std::string, std::string, Interval>> cases{
      {"ramp_mw_per_min", "6", {6, 6}},
      {"Ramp Rate MW/Min", "6", {6, 6}},
      {"Ramp (MW/h)", "360", {6, 6}},
      {"ramp rate [kW/s]", "100", {6, 6}},
      {"Ramp (%/min)", "3", {6, 6}},
      {"ramp", "360 MW/h", {6, 6}},
      {"Ramp (MW/5min)", "30", {6, 6}},
      {"Ramp rate (MW/15 min)", "90", {6, 6}},
      {"Ramp (MW/0.5h)", "180", {6, 6}},
      {"Ramp (MW/30 min)", "180", {6, 6}},
      {"Ramp min (MW/h)", "360", {6, 6}},
      {"Ramp up/down (MW/min)", "6", {6, 6}},
      {"Ramp (MW per half hour)", "180", {6, 6}},
      {"Ramp 2021 (MW/minute)", "6", {6, 6}},
      {"RampUp (MW/min),RampDown (MW/min)", "6,-9", {9, 6}},
      {"UR (MW/h),DR (MW/h),Ramp cost", "360,540,7", {9, 6}},
      {"ramp_limit_up,ramp_limit_down", "0.3,0.6", {2, 1}}};
  for (const auto& [titles, cells, expected] : cases) {
    const RampRates rates = machine(titles, cells).ramp.value_or(RampRates{});
    EXPECT_NEAR(rates.down_mw_per_min, expected.low, 1e-9) << titles;
    EXPECT_NEAR(rates.up_mw_per_min, expected.high, 1e-9) << titles;
  }
}

TEST_F(MachineFiles, SayWhatTheyAssumeAndRefuseWhatIsUnclear) {
  EXPECT_TRUE(machine("ramp", "6").ramp);
  EXPECT_THAT(said, HasSubstr("is taken as MW/min"));
  EXPECT_FALSE(machine("ramp (MW/min)", "0").ramp);
  EXPECT_THAT(said, HasSubstr("taken as no limit"));
  EXPECT_EQ(machine("speed", "120",
                    {"fleet.ramps=true", "fleet.units.columns.ramp=speed",
                     "fleet.units.measures.ramp=MW/h"})
                .ramp.value_or(RampRates{})
                .up_mw_per_min,
            2);
  for (const std::string title : {"ramp (MW)", "Ramp (min)", "Ramp (h)", "Ramp (min/MW)"})
    EXPECT_THAT(refusal_of([&] { machine(title, "6"); }), HasSubstr("in what time")) << title;
  EXPECT_THAT(refusal_of([&] { machine("ramp (MW/min)", "5/10"); }), HasSubstr("two rates"));
  EXPECT_THAT(refusal_of([&] { machine("ramp (MW/min)", "-6"); }), HasSubstr("units.csv:2"));
  EXPECT_THAT(refusal_of([&] { machine("ramp (MW/min),ramp rate (MW/h)", "6,6"); }),
              HasSubstr("mean the same"));
  EXPECT_THAT(refusal_of([&] { machine("colour", "6"); }), HasSubstr("columns.ramp"));
  EXPECT_THAT(refusal_of([&] { machine("droop", "-1", {"grid={}"}); }), HasSubstr("units.csv:2"));
}

TEST_F(MachineFiles, GiveTurbinesOnlyToAGridAndRatesOnlyOnRequest) {
  const std::string titles = "H (s),droop (%),reheat,high_pressure,ramp (MW/min)";
  const Machine given = machine(titles, "6,4,,1,5", {"grid={}"});
  EXPECT_EQ(given.turbine.inertia_s, 6);
  EXPECT_EQ(given.turbine.droop, 0.04);
  EXPECT_EQ(given.turbine.reheat_s, std::nullopt);
  EXPECT_EQ(given.turbine.high_pressure, 1);
  EXPECT_FALSE(given.ramp);
  // A released table means what it meant.
  const Machine ignored = machine(titles, "none,-4,,7,fast", {});
  EXPECT_FALSE(ignored.turbine.droop || ignored.ramp);
}

TEST_F(MachineFiles, GiveTurbinesInTheUnitsThatTheyStateOrAreRefused) {
  const auto turbine = [&](const std::string& titles, const std::string& cells) {
    return machine(titles, cells, {"grid={}"}).turbine;
  };
  for (const auto& [title, cell] : {std::pair{"Inertia (MWs)", "600"},
                                    {"Inertia [GW·s]", "0.6"},
                                    {"inertia_MJ", "600"},
                                    {"Inertia MJ/MVA", "3"},
                                    {"Inertia constant (H) [MWs/MVA]", "3"},
                                    {"inertia constant", "3"}}) {
    EXPECT_NEAR(turbine(title, cell).inertia_s.value_or(0), 3, 1e-12) << title;
  }
  EXPECT_NEAR(turbine("TR (ms)", "700").reheat_s.value_or(0), 0.7, 1e-12);
  for (const std::string title : {"Inertia (kg m2)", "inertia kg m2", "Inertia 2H", "Inertia M",
                                  "R (Hz/MW)", "R (ohm)", "reheat (%)"}) {
    EXPECT_THAT(refusal_of([&] { turbine(title, "1"); }), HasSubstr("is in no unit")) << title;
  }
  EXPECT_FALSE(
      machine("R (ohm)", "1", {"grid={}", "fleet.units.columns.droop=false"}).turbine.droop);
  turbine("H", "500");
  EXPECT_THAT(said, HasSubstr("a system's base"));
  machine("Ramp Up (MW/min)", "5");
  EXPECT_THAT(said, HasSubstr("no column limits the ramp down"));
}

TEST_F(MachineFiles, HeedARowOfUnits) {
  const auto under = [&](const std::string& units) {
    return read("units.csv", "id,c1,pmax,H,R,ramp\n,$/MWh,MW," + units + "\nA,10,400,2,0.5,30\n",
                {"grid={}", "fleet.ramps=true"})
        .units[0]
        .machine;
  };
  const Machine machine = under("GWs,%,MW/5min");
  EXPECT_EQ(machine.turbine.inertia_s, 5);
  EXPECT_EQ(machine.turbine.droop, 0.005);
  EXPECT_EQ(machine.ramp.value_or(RampRates{}).up_mw_per_min, 6);
  EXPECT_EQ(under("[s],-,MW/min").turbine.inertia_s, 2);
  EXPECT_THAT(refusal_of([&] { under("s,ohm,MW/min"); }), HasSubstr("is in no unit"));
}

TEST_F(MachineFiles, WarnOfAGridsKeyThatEveryUnitOverrules) {
  machine("H", "5", {"grid.inertia=2"});
  EXPECT_THAT(said, HasSubstr("grid.inertia does nothing"));
}

TEST_F(MachineFiles, TakeNoTurbineForAPartOfTheCost) {
  const std::string table = "id,c2,c1,pmax,H,R\nA,0.01,10,200,5,0.04\n";
  EXPECT_EQ(read("units.csv", table, {"grid={}"}).units[0].machine.turbine.inertia_s, 5);
  EXPECT_THAT(refusal_of([&] { read("units.csv", table, {}); }), HasSubstr("could be it"));
}

TEST_F(MachineFiles, WarnOfSeriesThatDoNotPlayTheSameDay) {
  folder.write("load.csv",
               "time,load\n2024-06-01 00:00,50\n2024-06-01 06:00,60\n2024-06-01 12:00,50\n");
  folder.write("sun.csv", "time,solar\n2019-06-01 06:00,0\n2019-06-01 18:00,40\n");
  const auto warnings = [&](const std::string& load_keys, const std::string& sun_keys) {
    Notices notices;
    read_scenario(
        folder.write("day.toml",
                     "[load]\nprofile={file='load.csv'" + load_keys +
                         "}\n[[unit]]\nid=1\nb=0\npmin=0\npmax=80\npmax_profile={file='sun.csv'" +
                         sun_keys +
                         "}\n[[unit]]\nid=2\nb=9\npmin=-9\npmax=9\nstorage={energy_mwh=1}\n"),
        {}, notices);
    return testing::PrintToString(notices);
  };
  const std::string morning = ",from='2024-06-01 06:00'";
  EXPECT_THAT(warnings("", ""), HasSubstr("starts 6 h later in the day than the load"));
  EXPECT_EQ(warnings(morning, ""), "{}");
  EXPECT_THAT(warnings(morning, ",speedup=720"),
              HasSubstr("has a speedup of 720, but the load has 1"));
  EXPECT_THAT(warnings(morning + ",speedup=720", ",speedup=720"), HasSubstr("the storage of unit"));
}

TEST_F(MachineFiles, WarnOfABatteryWithASteamTurbine) {
  const std::string battery = "[[unit]]\nid=1\nb=9\npmin=-90\npmax=90\nstorage={energy_mwh=1}\n";
  read("battery.toml", battery, {"grid={}"});
  EXPECT_THAT(said, HasSubstr("for an inverter"));
  read("battery.toml", battery + "high_pressure=1\n", {"grid={}"});
  EXPECT_EQ(said, "{}");
}

TEST_F(MachineFiles, TakeRampAgcFromACase) {
  const std::string text =
      "mpc.bus = [1 3 50 0 0 0 1 1 0 230 1 1.1 0.9];\n"
      "mpc.gen = [1 0 0 0 0 1 100 1 200 0 0 0 0 0 0 0 7 70 0 0 0; 1 0 0 0 0 1 100 1 200 0 0 0 0 0 "
      "0 0 0 0 0 0 0];\n"
      "mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0.01 11 0];\n";
  EXPECT_FALSE(read("case.m", text, {}).has_machines());
  const Scenario ramped = read(
      "case.m", text + "mpc.gen(:, RAMP_AGC) = mpc.gen(:, RAMP_AGC) * 2;\n", {"fleet.ramps=true"});
  EXPECT_EQ(ramped.units[0].machine.ramp.value_or(RampRates{}).up_mw_per_min, 14);
  EXPECT_FALSE(ramped.units[1].machine.ramp);
  EXPECT_THAT(said, HasSubstr("1 of 2 units have no RAMP_AGC"));
  const std::string edited = text + "mpc.gen(2, RAMP_AGC) = 3;\n";
  EXPECT_FALSE(read("case.m", edited, {}).has_machines());
  EXPECT_THAT(refusal_of([&] { read("case.m", edited, {"fleet.ramps=true"}); }),
              HasSubstr("case.m:4"));
}

TEST_F(MachineFiles, FindTheWeatherBesideTheLoad) {
  const auto weather = [&](const std::string& csv, const std::string& keys = "") {
    folder.write("day.csv", csv);
    return read("day.toml",
                "[[unit]]\nid=1\nb=0\npmin=0\npmax=80\npmax_profile={file='day.csv'" + keys + "}\n",
                {})
        .pmax_profiles.at(0);
  };
  EXPECT_EQ(weather("t,load,wind (kW)\n0,50,0\n10,50,40000\n").at(5), 20);
  EXPECT_EQ(weather("t,wind\n0,-1\n10,100\n").at(10), 80);
  EXPECT_THAT(said, HasSubstr("cut off"));
  EXPECT_EQ(weather("t,pv\n0,0.1\n10,0.5\n", ",scale='fit'").at(0), 16);
  weather("t,pv\n0,0.1\n10,0.5\n");
  EXPECT_THAT(said, HasSubstr("scale = 80"));
  EXPECT_THAT(refusal_of([&] { weather("t,solar,wind\n0,1,2\n10,1,2\n"); }),
              HasSubstr("pmax_profile.column"));
  EXPECT_EQ(weather("t,wind forecast,wind actual\n0,1,2\n10,1,2\n").at(5), 2);
  EXPECT_THAT(said, HasSubstr("and not 'wind forecast'"));
  for (const std::string other : {"Installed capacity (MW)", "Curtailment (MW)"}) {
    EXPECT_EQ(weather("t,Solar forecast (MW)," + other + "\n0,1,2\n10,1,2\n").at(5), 1);
    EXPECT_THAT(refusal_of([&] { weather("t," + other + "\n0,2\n10,2\n"); }),
                HasSubstr("a rating or a curtailment"));
  }
  EXPECT_EQ(weather("t,Available capacity (MW)\n0,2\n10,2\n").at(5), 2);
  EXPECT_EQ(weather("t,load forecast,forecast\n0,1,2\n10,1,2\n").at(5), 2);
  EXPECT_THAT(refusal_of([&] { weather("t,load,solar\n0,1,\n10,1,\n"); }),
              HasSubstr("looks like a load"));
  const std::string rows =
      "t,kind,MW\n0,Load,9\n0,Solar,1\n0,Wind,2\n10,Load,9\n10,Solar,1\n10,Wind,2\n";
  EXPECT_THAT(refusal_of([&] { weather(rows); }), HasSubstr("pmax_profile.where"));
  EXPECT_EQ(weather(rows, ",where={kind='Wind'}").at(5), 2);
}

}  // namespace
}  // namespace merit
