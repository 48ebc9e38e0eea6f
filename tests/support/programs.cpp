#include "tests/support/programs.hpp"

#include <fmt/core.h>

#include <sstream>
#include <thread>

#include "tests/support/files.hpp"

namespace merit {
namespace {

Arguments command_line(const std::string& program, Arguments arguments) {
  arguments.insert(arguments.begin(), sibling_program(program));
  return arguments;
}

}  // namespace

Outcome run_merit(Arguments arguments) {
  return run_program(command_line("merit", std::move(arguments)), "", 3 * kPatience);
}

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

Background::Background(const std::string& program, Arguments arguments)
    : process_(command_line(program, std::move(arguments)), Descriptor::in_memory(), output_,
               output_) {}

bool Background::eventually_says(const std::string& text) const {
  return eventually([&] { return output().find(text) != std::string::npos; });
}

std::vector<pid_t> Background::children() const {
  std::vector<pid_t> ids;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    const std::string status = content_of(entry.path() / "status");
    if (status.find(fmt::format("\nPPid:\t{}\n", process_.id())) != std::string::npos) {
      ids.push_back(std::stoi(entry.path().filename()));
    }
  }
  return ids;
}

bool is_alive(pid_t id) {
  const std::string status = content_of(fmt::format("/proc/{}/status", id));
  return !status.empty() && status.find("\nState:\tZ") == std::string::npos;
}

}  // namespace merit
