#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <thread>

#include "coordinator/deployment/hosts.hpp"
#include "coordinator/system/process.hpp"

namespace merit {

/// sshd drops logins at random beyond 10 at once, and a jump host sees all of them. This many
/// leave room for a second command.
inline constexpr unsigned kLoginsAtOnce = 5;

/// Runs `command` on the host, waiting its turn among this process's logins. `command` has one
/// line, since the login shell may not be a POSIX one. Returns its output, and throws with the
/// host and the cause unless it succeeds.
std::string run_over_ssh(const LabHost& host, const std::string& command, std::string_view input);

/// The longest that a successful login has taken in this process.
std::chrono::duration<double> slowest_login();

/// Forwards local ports to a host. It notices when the connection dies, and makes a new one.
class Tunnel {
 public:
  /// Each of `forwards` is as ssh's -L takes it.
  Tunnel(const LabHost& host, const std::vector<std::string>& forwards);
  Tunnel(const Tunnel&) = delete;
  Tunnel& operator=(const Tunnel&) = delete;
  ~Tunnel();

  /// Returns once it is open, or has failed to open.
  void await_first_try() const;
  /// Why it is not open; empty if it is.
  [[nodiscard]] std::string trouble() const;

 private:
  void keep_open(const Arguments& command);
  void hold_one_connection(const Arguments& command);
  void set_trouble(std::string trouble);

  mutable std::mutex mutex_;
  std::string trouble_ = "it is being opened";
  std::atomic<bool> has_tried_ = false;
  std::atomic<bool> is_ending_ = false;
  std::thread thread_;
};

}  // namespace merit
