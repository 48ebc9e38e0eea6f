#include "coordinator/site/ssh.hpp"

#include <condition_variable>
#include <optional>

#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

using Seconds = std::chrono::duration<double>;
using std::chrono::milliseconds;

constexpr Seconds kCommandPatience{600};
constexpr Seconds kOpeningPatience{90};
constexpr std::string_view kTunnelIsOpen = "merit:open";

/// One of the kLoginsAtOnce places.
class LoginTurn {
 public:
  LoginTurn() {
    std::unique_lock lock(mutex);
    freed.wait(lock, [] { return taken < kLoginsAtOnce; });
    ++taken;
    began_ = std::chrono::steady_clock::now();
  }
  LoginTurn(const LoginTurn&) = delete;
  LoginTurn& operator=(const LoginTurn&) = delete;
  ~LoginTurn() {
    const std::scoped_lock lock(mutex);
    --taken;
    freed.notify_one();
  }

  /// What a command does after its login must not pass for distance.
  void note_success() const {
    constexpr Seconds kLongestBelieved{30};
    const Seconds took = std::chrono::steady_clock::now() - began_;
    slowest_s = std::max(slowest_s.load(), std::min(took, kLongestBelieved).count());
  }

  static inline std::atomic<double> slowest_s = 0;

 private:
  static inline std::mutex mutex;
  static inline std::condition_variable freed;
  static inline unsigned taken = 0;
  std::chrono::steady_clock::time_point began_;
};

/// The user's options come first, because for ssh the first value of a setting wins.
Arguments ssh_command(const LabHost& host, const Arguments& options, const std::string& command) {
  Arguments words{"ssh"};
  words.insert(words.end(), host.ssh_options.begin(), host.ssh_options.end());
  words.insert(words.end(), options.begin(), options.end());
  words.insert(words.end(),
               {"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=20", "-o",
                "ServerAliveInterval=3", "-o", "ServerAliveCountMax=3", "--", host.ssh, command});
  return words;
}

}  // namespace

std::string run_over_ssh(const LabHost& host, const std::string& command, std::string_view input) {
  const LoginTurn turn;
  Outcome outcome = run_program(ssh_command(host, {}, command), input, kCommandPatience);
  if (outcome.status != 0) {
    throw std::runtime_error(host.ssh + ": " +
                             (outcome.errors.empty()
                                  ? "a command ended with status " + std::to_string(outcome.status)
                                  : std::string(trimmed(outcome.errors))));
  }
  turn.note_success();
  return std::move(outcome.output);
}

Seconds slowest_login() {
  return Seconds(LoginTurn::slowest_s);
}

Tunnel::Tunnel(const LabHost& host, const std::vector<std::string>& forwards) {
  // Through a shared master connection, the forwards would outlive this process.
  Arguments options{"-o", "ExitOnForwardFailure=yes", "-o", "ControlPath=none"};
  for (const std::string& forward : forwards) options.insert(options.end(), {"-L", forward});
  // `cat` ends with its input, and so the tunnel ends with this process, however that ends.
  const std::string command = "echo " + std::string(kTunnelIsOpen) + "; exec cat";
  thread_ = std::thread(&Tunnel::keep_open, this, ssh_command(host, options, command));
}

Tunnel::~Tunnel() {
  is_ending_ = true;
  thread_.join();
}

void Tunnel::keep_open(const Arguments& command) {
  for (Seconds pause{0.5}; !is_ending_; pause = std::min(2 * pause, Seconds(10))) {
    try {
      hold_one_connection(command);
    } catch (const std::runtime_error& error) {
      set_trouble(error.what());
    }
    // Cleaning up after an interrupt needs the tunnel too.
    const CleaningUp despite_interrupts;
    wait_until([&] { return is_ending_.load(); }, pause, milliseconds(20));
  }
}

void Tunnel::hold_one_connection(const Arguments& command) {
  const auto [input, lifeline] = Descriptor::pipe();
  const Descriptor output = Descriptor::in_memory();
  const Descriptor errors = Descriptor::in_memory();
  std::optional<LoginTurn> turn(std::in_place);
  if (is_ending_) return;
  Process ssh(command, input, output, errors);
  const auto give_up_at = std::chrono::steady_clock::now() + kOpeningPatience;
  while (!is_ending_ && !ssh.wait_for(milliseconds(0))) {
    if (turn && output.content().find(kTunnelIsOpen) != std::string::npos) {
      turn->note_success();
      turn.reset();
      set_trouble("");
    }
    if (turn && std::chrono::steady_clock::now() > give_up_at) break;
    // ssh complains of every try to reach an agent that is stopped, for days if need be.
    errors.forget_beyond(std::size_t{1} << 20U);
    std::this_thread::sleep_for(milliseconds(20));
  }
  const std::string said(trimmed(errors.content()));
  set_trouble(said.empty() ? "its connection ended" : said.substr(said.rfind('\n') + 1));
}

void Tunnel::set_trouble(std::string trouble) {
  const std::scoped_lock lock(mutex_);
  trouble_ = std::move(trouble);
  has_tried_ = true;
}

void Tunnel::await_first_try() const {
  wait_until([&] { return has_tried_.load(); }, kCommandPatience, milliseconds(5));
}

std::string Tunnel::trouble() const {
  const std::scoped_lock lock(mutex_);
  return trouble_;
}

}  // namespace merit
