#include "coordinator/system/process.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <thread>

#include "agent/config/text_file.hpp"

namespace merit {
namespace {

constexpr int kSignalledBase = 128;
constexpr int kTimedOut = 124;

}  // namespace

Process::Process(const Arguments& arguments, const Descriptor& input, const Descriptor& output,
                 const Descriptor& errors) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.number(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.number(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.number(), STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  Arguments copies = arguments;
  std::vector<char*> pointers;
  for (std::string& argument : copies) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  const int error =
      posix_spawnp(&id_, arguments.at(0).c_str(), &actions, &attributes, pointers.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "cannot start " + arguments.front());
}

Process::~Process() {
  if (exit_status()) return;
  kill(id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void Process::signal(int number) {
  // Once reaped, the id may be somebody else's.
  if (!exit_status()) kill(id_, number);
}

std::optional<int> Process::exit_status() {
  int status = 0;
  if (!status_ && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : kSignalledBase + WTERMSIG(status);
  }
  return status_;
}

std::optional<int> Process::wait_for(std::chrono::duration<double> patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!exit_status() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return status_;
}

Outcome run_program(const Arguments& arguments, std::string_view input,
                    std::chrono::duration<double> patience) {
  const Descriptor output = Descriptor::in_memory();
  const Descriptor errors = Descriptor::in_memory();
  const auto status =
      Process(arguments, Descriptor::in_memory(input), output, errors).wait_for(patience);
  const std::string note = status ? ""
                                  : fmt::format("{} did not finish within {:g} s\n",
                                                arguments.front(), patience.count());
  return {status.value_or(kTimedOut), output.content(), errors.content() + note};
}

std::string output_of(const Arguments& arguments, std::string_view input,
                      std::chrono::duration<double> patience) {
  Outcome outcome = run_program(arguments, input, patience);
  if (outcome.status == 0) return std::move(outcome.output);
  throw std::runtime_error(fmt::format("{} failed with status {}: {}", arguments.front(),
                                       outcome.status, trimmed(outcome.errors)));
}

std::filesystem::path sibling_program(const std::string& name) {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path() / name;
}

}  // namespace merit
