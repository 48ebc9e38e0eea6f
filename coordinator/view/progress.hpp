#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <string>

namespace merit {

/// A status line on standard error. On a terminal it is redrawn in place; elsewhere a new line
/// comes once a second. Any thread may call it.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { erase(); }

  /// Calls `line` only if one is due.
  void update(const std::function<std::string()>& line);
  /// Prints a line that stays.
  void say(const std::string& line);
  void erase();

  /// "[####      ] 40 of 100"
  static std::string bar(std::size_t done, std::size_t total);

 private:
  std::recursive_mutex mutex_;
  bool is_terminal_;
  bool is_drawn_ = false;
  std::chrono::steady_clock::duration interval_;
  std::chrono::steady_clock::time_point due_;
};

}  // namespace merit
