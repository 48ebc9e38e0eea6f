#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/system/descriptor.hpp"

namespace merit {

using Arguments = std::vector<std::string>;

/// A program that we started, in a session of its own, so that Ctrl-C reaches only us.
/// It is killed on destruction.
class Process {
 public:
  /// No shell sees the arguments. Throws if the program cannot be started.
  Process(const Arguments& arguments, const Descriptor& input, const Descriptor& output,
          const Descriptor& errors);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void signal(int number);
  /// Nothing while it runs; 128 + n if signal n ended it.
  std::optional<int> exit_status();
  std::optional<int> wait_for(std::chrono::duration<double> patience);
  [[nodiscard]] pid_t id() const { return id_; }

 private:
  pid_t id_ = 0;
  std::optional<int> status_;
};

struct Outcome {
  int status = 0;
  std::string output;
  std::string errors;
};

/// Runs a program to its end. One that outlasts `patience` is killed, with status 124.
Outcome run_program(const Arguments& arguments, std::string_view input,
                    std::chrono::duration<double> patience);

/// The same, returning its output. Throws, with its errors, unless it succeeds.
std::string output_of(const Arguments& arguments, std::string_view input,
                      std::chrono::duration<double> patience);

/// A program installed beside the running one, such as merit-agent.
std::filesystem::path sibling_program(const std::string& name);

}  // namespace merit
