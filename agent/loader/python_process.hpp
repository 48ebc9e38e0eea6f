#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <vector>

namespace merit {

/// What passes between Merit and runner.py, either way.
struct PythonFrame {
  std::vector<double> numbers;
  std::string texts;  ///< with NUL between them
};

/// MERIT_PYTHON, or else the active virtual environment's, or else python3 as PATH finds it.
std::string python_program();

/// runner.py in a process of its own. Any Python will do that way, and Merit links with none.
/// Each method throws a std::runtime_error once the process is of no more use.
class PythonProcess {
 public:
  PythonProcess();
  PythonProcess(const PythonProcess&) = delete;
  PythonProcess& operator=(const PythonProcess&) = delete;
  ~PythonProcess();

  void write(const PythonFrame& frame);
  /// After `patience_s` the law is made to raise an exception, which tells where it was. That is
  /// the last frame.
  void read(PythonFrame& frame, int patience_s);
  [[nodiscard]] bool is_usable() const { return id_ != 0; }

 private:
  void fill_buffer(std::size_t size, int patience_s);
  [[noreturn]] void abandon(std::string_view cause);
  /// Returns the wait status.
  int end();

  pid_t id_ = 0;
  int socket_ = -1;
  bool has_overrun_ = false;
  std::string buffer_;
};

}  // namespace merit
