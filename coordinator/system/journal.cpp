#include "coordinator/system/journal.hpp"

#include <fmt/core.h>

#include <sstream>

#include "agent/model/unit_key.hpp"

namespace merit {

Journal::Journal(const std::filesystem::path& path) : file_(Descriptor::for_appending(path)) {
  const std::string content = file_.content();
  if (!content.ends_with('\n')) file_.write(content.empty() ? "format 1\n" : "\n");
  earlier_ = lines_in(content);
}

Journal::Lines Journal::lines_in(const std::string& content) {
  Lines whole;
  std::istringstream lines(content);
  for (std::string line; std::getline(lines, line);) {
    std::uint64_t key = 0;
    std::uint64_t checksum = 0;
    std::string text;
    std::istringstream fields(line);
    if (fields >> std::hex >> key >> checksum >> text && checksum == stable_hash(text))
      whole[key] = text;
  }
  return whole;
}

std::optional<std::string> Journal::find(std::uint64_t key) const {
  const auto found = earlier_.find(key);
  return found != earlier_.end() ? std::optional(found->second) : std::nullopt;
}

void Journal::append(std::uint64_t key, const std::string& text) {
  file_.write(fmt::format("{:016x} {:016x} {}\n", key, stable_hash(text), text));
}

}  // namespace merit
