#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/input/scenario_reader.hpp"

// Each command of `merit` returns its exit status, and throws InputError for bad input.
namespace merit {

inline constexpr int kDone = 0;
inline constexpr int kFailed = 1;
inline constexpr int kBadInput = 2;

/// A scenario as the command line names it.
struct ScenarioOptions {
  std::string file;
  std::vector<std::string> settings;
  std::optional<std::string> load_mw;
  std::optional<std::string> duration_s;
  std::optional<std::string> seed;

  [[nodiscard]] std::vector<Override> overrides() const;
  /// Reads it, and prints its notices.
  [[nodiscard]] Scenario read() const;
};

struct RunOptions {
  ScenarioOptions scenario;
  bool prints_json = false;
  std::optional<std::string> out;
  std::optional<std::string> http;
};

struct ChaosOptions {
  std::uint64_t first_seed = 1;
  std::size_t seeds = 1000;
  unsigned jobs = 0;
  std::string out = "chaos-failures";
};

struct ExamplesOptions {
  std::string name;
  std::string out = ".";
};

int command_run(const RunOptions& options);
int command_sim(const RunOptions& options);
int command_solve(const RunOptions& options);
int command_check(const ScenarioOptions& options);
int command_chaos(const ChaosOptions& options);
int command_examples(const ExamplesOptions& options);

void print_notices(const Notices& notices);

}  // namespace merit
