#pragma once

#include <unistd.h>

#include <filesystem>
#include <utility>

#include "coordinator/system/process.hpp"

namespace merit {

/// A small process that runs `merit sync` if this one dies while the guardian lives. So even
/// SIGKILL leaves no pause and no scenario's faults behind.
class Guardian {
 public:
  Guardian(const std::filesystem::path& folder, bool adopts)
      : process_({"sh", "-c", kScript, sibling_program("merit"), std::filesystem::absolute(folder),
                  std::to_string(getpid()), adopts ? "--adopt" : ""},
                 lifeline_.first, nothing_, nothing_) {}

 private:
  // A dying process closes its lifeline before it has let go of its claims.
  static constexpr const char* kScript = R"(read -r _
while grep -qs '^State:.[^ZX]' /proc/$2/task/*/status; do sleep 0.05; done
exec "$0" sync --orders-only $3 -- "$1")";

  std::pair<Descriptor, Descriptor> lifeline_ = Descriptor::pipe();
  Descriptor nothing_ = Descriptor::for_appending("/dev/null");
  Process process_;  ///< last, so that it is killed before its lifeline closes
};

}  // namespace merit
