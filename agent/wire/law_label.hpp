#pragma once

#include <string>

#include "agent/model/settings.hpp"

namespace merit {

inline constexpr std::size_t kLongestLawLabel = 200;

/// Tells laws apart for people: "admm (step = 17.8)", or a file's name with a hash of its content.
/// Empty for dac+L∂.
std::string law_label(const Algorithm& algorithm);

}  // namespace merit
