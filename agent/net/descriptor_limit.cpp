#include "agent/net/descriptor_limit.hpp"

#include <sys/resource.h>

#include <stdexcept>
#include <string>

namespace merit {

void require_descriptors(std::size_t count, std::string_view user) {
  constexpr std::size_t kOwnFiles = 40;
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
  if (count + kOwnFiles <= limit.rlim_max) return;
  throw std::runtime_error(
      std::string(user) + " needs " + std::to_string(count + kOwnFiles) +
      " open files, but the hard limit RLIMIT_NOFILE (ulimit -Hn, or systemd's LimitNOFILE) is " +
      std::to_string(limit.rlim_max));
}

}  // namespace merit
