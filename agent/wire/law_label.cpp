#include "agent/wire/law_label.hpp"

#include <fmt/core.h>

namespace merit {

std::string law_label(const Algorithm& algorithm) {
  if (!algorithm.law) return {};
  const LawChoice& law = *algorithm.law;
  std::string details = law.file ? fmt::format("content {:08x}", law.file->digest >> 32U) : "";
  for (const auto& [name, value] : law.parameters)
    details += fmt::format("{}{} = {}", details.empty() ? "" : ", ", name, value);
  return details.empty() ? law.name : fmt::format("{} ({})", law.name, details);
}

}  // namespace merit
