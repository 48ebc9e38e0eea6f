#include "coordinator/view/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace merit {

Progress::Progress()
    : is_terminal_(isatty(STDERR_FILENO) == 1),
      interval_(std::chrono::milliseconds(is_terminal_ ? 100 : 1000)),
      due_(std::chrono::steady_clock::now() + interval_) {}

void Progress::update(const std::function<std::string()>& line) {
  const std::scoped_lock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) return;
  due_ = now + interval_;
  erase();
  std::fputs((line() + (is_terminal_ ? "" : "\n")).c_str(), stderr);
  is_drawn_ = is_terminal_;
}

void Progress::say(const std::string& line) {
  const std::scoped_lock lock(mutex_);
  erase();
  std::fputs((line + "\n").c_str(), stderr);
}

void Progress::erase() {
  const std::scoped_lock lock(mutex_);
  if (is_drawn_) std::fputs("\r\x1b[K", stderr);
  is_drawn_ = false;
}

std::string Progress::bar(std::size_t done, std::size_t total) {
  constexpr std::size_t kWidth = 30;
  return fmt::format("[{:<{}}] {} of {}",
                     std::string(kWidth * done / std::max<std::size_t>(total, 1), '#'), kWidth,
                     done, total);
}

}  // namespace merit
