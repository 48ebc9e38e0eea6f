#pragma once

#include <filesystem>
#include <utility>

#include "coordinator/system/process.hpp"

namespace merit {

/// A small process that runs `merit sync` if this one dies while the guardian lives. So even
/// SIGKILL leaves no pause and no scenario's faults behind.
class Guardian {
 public:
  Guardian(const std::filesystem::path& folder, bool adopts)
      : process_(
            {"sh", "-c", R"(read -r _; exec "$0" sync --orders-only $2 -- "$1")",
             sibling_program("merit"), std::filesystem::absolute(folder), adopts ? "--adopt" : ""},
            lifeline_.first, nothing_, nothing_) {}

 private:
  std::pair<Descriptor, Descriptor> lifeline_ = Descriptor::pipe();
  Descriptor nothing_ = Descriptor::for_appending("/dev/null");
  Process process_;  ///< last, so that it is killed before its lifeline closes
};

}  // namespace merit
