#include "agent/loader/python_process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <utility>

namespace merit {
namespace {

constexpr std::string_view kRunner =
#include "agent/loader/runner.py.inc"
    ;

constexpr int kLineDescriptor = 3;
constexpr int kScriptDescriptor = 4;
constexpr int kSecondsToGiveUp = 2;
constexpr std::size_t kMostFrameMegabytes = 64;

using Counts = std::array<std::uint32_t, 2>;

/// Out of the way of the numbers that the child gets them under.
int moved_up(int descriptor) {
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, kScriptDescriptor + 1);
  close(descriptor);
  return copy;
}

/// Returns 0, or the error's number.
int spawn_runner(const std::string& program, int line, pid_t& id) {
  const int script = moved_up(memfd_create("runner.py", MFD_CLOEXEC));
  if (pwrite(script, kRunner.data(), kRunner.size(), 0) < 0) return errno;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, line, kLineDescriptor);
  posix_spawn_file_actions_adddup2(&actions, script, kScriptDescriptor);
  // What a law prints must not get into --json.
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  // Ctrl-C and systemd signal every process, but a law is needed until its agent has left.
  sigset_t blocked;
  sigemptyset(&blocked);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&blocked, number);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  // The order of a set of ids decides how its sum is rounded, and a seed must replay.
  std::vector<const char*> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) environment.push_back(*entry);
  if (std::getenv("PYTHONHASHSEED") == nullptr) environment.push_back("PYTHONHASHSEED=0");
  environment.push_back(nullptr);
  const std::array<const char*, 6> arguments{program.c_str(), "-u", "-c",
                                             "with open(4, 'rb') as script: exec(script.read())",
                                             "merit-law"};
  const int error =
      posix_spawnp(&id, program.c_str(), &actions, &attributes,
                   const_cast<char**>(arguments.data()), const_cast<char**>(environment.data()));
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(script);
  return error;
}

}  // namespace

std::string python_program() {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return std::string(value != nullptr ? value : "");
  };
  if (std::string named = variable("MERIT_PYTHON"); !named.empty()) return named;
  const std::string environment = variable("VIRTUAL_ENV");
  return environment.empty() ? "python3" : environment + "/bin/python3";
}

PythonProcess::PythonProcess() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a socket for Python");
  socket_ = ends[0];
  const int line = moved_up(ends[1]);
  const std::string program = python_program();
  const int error = spawn_runner(program, line, id_);
  close(line);
  if (error != 0) {
    close(socket_);
    throw std::runtime_error(
        fmt::format("it needs Python, but this host cannot run '{}' ({}); install Python 3.10 or "
                    "later, or name one as MERIT_PYTHON",
                    program, std::generic_category().message(error)));
  }
  // Patience is counted in waits, so that time in which both were frozen does not use it up.
  const timeval wait{.tv_sec = 1};
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &wait, sizeof wait);
}

PythonProcess::~PythonProcess() {
  if (is_usable()) end();
}

int PythonProcess::end() {
  close(socket_);
  const pid_t id = std::exchange(id_, 0);
  int status = 0;
  for (int waited_ms = 0; waitpid(id, &status, WNOHANG) == 0; ++waited_ms) {
    if (waited_ms == 1000 * kSecondsToGiveUp) kill(id, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return status;
}

void PythonProcess::abandon(std::string_view cause) {
  if (!is_usable()) throw std::runtime_error("its Python was ended for an earlier fault");
  const int status = end();
  if (!cause.empty()) throw std::runtime_error(std::string(cause));
  throw std::runtime_error(
      WIFSIGNALED(status)
          ? fmt::format("Python was ended by signal {}", WTERMSIG(status))
          : fmt::format("Python ('{}') ended with status {}; it must be 3.10 or later",
                        python_program(), WEXITSTATUS(status)));
}

void PythonProcess::write(const PythonFrame& frame) {
  if (!is_usable()) abandon("");
  const Counts counts{static_cast<std::uint32_t>(frame.numbers.size()),
                      static_cast<std::uint32_t>(frame.texts.size())};
  buffer_.assign(reinterpret_cast<const char*>(counts.data()), sizeof counts)
      .append(reinterpret_cast<const char*>(frame.numbers.data()), counts[0] * sizeof(double))
      .append(frame.texts);
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t sent = send(socket_, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) abandon("");
    if (sent > 0) rest.remove_prefix(static_cast<std::size_t>(sent));
  }
}

void PythonProcess::fill_buffer(std::size_t size, int patience_s) {
  std::array<char, 16'384> chunk;
  for (int waited_s = 0; buffer_.size() < size;) {
    const ssize_t got = recv(socket_, chunk.data(), chunk.size(), 0);
    if (got > 0) {
      buffer_.append(chunk.data(), static_cast<std::size_t>(got));
    } else if (got == 0 || (errno != EINTR && errno != EAGAIN)) {
      abandon("");
    } else if (errno == EAGAIN && ++waited_s == patience_s) {
      kill(id_, SIGUSR1);
      has_overrun_ = true;
    } else if (waited_s == patience_s + kSecondsToGiveUp) {
      abandon(fmt::format("it took longer than {} s, and would not be stopped", patience_s));
    }
  }
}

void PythonProcess::read(PythonFrame& frame, int patience_s) {
  Counts counts{};
  buffer_.clear();
  fill_buffer(sizeof counts, patience_s);
  std::memcpy(counts.data(), buffer_.data(), sizeof counts);
  const std::size_t texts_at = sizeof counts + counts[0] * sizeof(double);
  if (counts[0] == 0 || texts_at + counts[1] > kMostFrameMegabytes << 20U)
    abandon(fmt::format("it sent far more than the limit: over {} MB", kMostFrameMegabytes));
  fill_buffer(texts_at + counts[1], patience_s);
  frame.numbers.resize(counts[0]);
  std::memcpy(frame.numbers.data(), buffer_.data() + sizeof counts, counts[0] * sizeof(double));
  frame.texts.assign(buffer_, texts_at, counts[1]);
  // Or else each of a simulated fleet's units would take as long.
  if (has_overrun_) end();
}

}  // namespace merit
