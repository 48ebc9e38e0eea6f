#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/record.hpp"
#include "coordinator/model/scenario.hpp"

// What the commands on a deployment print.
namespace merit {

inline constexpr unsigned kOutcomeFormat = 1;

struct CommandOutcome {
  std::string_view command;
  bool is_ok = false;
  std::string message;
  Notices notices;
  Differences differences;  ///< of a failure, its causes
};

std::string outcome_json(const CommandOutcome& outcome);
/// An indented line for each of the first few.
std::string differences_text(const Differences& differences);

/// The fleet now, beside what was asked of it.
std::string status_text(const Scenario& scenario, const Result& now, const Record& record);
std::string status_json(const Scenario& scenario, const Result& now, const Record& record,
                        const CommandOutcome& outcome);
/// `logs` has each unit's id and text.
std::string logs_json(const std::vector<std::pair<std::string, std::string>>& logs,
                      const CommandOutcome& outcome);

}  // namespace merit
