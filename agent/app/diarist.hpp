#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "agent/core/agent.hpp"

namespace merit {

/// Logs what changes in an agent's life, and nothing while nothing does.
class Diarist {
 public:
  void observe(const Agent& agent, const AgentSettings& settings);
  /// Logs each cause once for each sender; the counters tell how often it came up.
  void note_rejection(std::string_view sender, std::string_view cause);

 private:
  std::vector<bool> was_whole_;
  std::uint64_t island_ = 0;
  bool had_timed_rounds_ = false;
  bool had_adopted_ = false;
  bool was_beyond_capacity_ = false;
  std::set<std::string> rejections_;
};

}  // namespace merit
