#pragma once

#include <functional>
#include <string>
#include <vector>

#include "coordinator/system/process.hpp"

namespace merit {

/// Far longer than anything should take, even under a sanitizer on a busy machine.
inline constexpr std::chrono::seconds kPatience{120};

/// Runs the real `merit` to its end.
Outcome run_merit(Arguments arguments);

/// Polls until `condition` holds. Returns false if it has not after kPatience.
[[nodiscard]] bool eventually(const std::function<bool()>& condition);

/// One of our programs in the background, with both of its streams collected.
class Background {
 public:
  Background(const std::string& program, Arguments arguments);

  [[nodiscard]] std::string output() const { return output_.content(); }
  [[nodiscard]] bool eventually_says(const std::string& text) const;
  [[nodiscard]] std::vector<pid_t> children() const;
  Process& process() { return process_; }

 private:
  Descriptor output_ = Descriptor::in_memory();
  Process process_;
};

/// False also for a process that has ended and only waits to be reaped.
bool is_alive(pid_t id);

}  // namespace merit
