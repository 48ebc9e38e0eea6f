#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "coordinator/input/measure/heading.hpp"

namespace merit {

/// What a column, or a row's label, says that its numbers are of.
enum class Subject : std::uint8_t { unknown, load, forecast, price, weather, supply, other };

Subject subject_of(const Heading& heading);
/// Whether it says so outright. "Actual" alone is the load only for want of another subject.
bool names_a_load(const Heading& heading);
/// These stand beside the sun and the wind in operators' files, and are not what is available.
bool names_a_rating_or_a_loss(const Heading& heading);
/// Such as "a price".
std::string_view description_of(Subject subject);

/// Whether the numbers could be power at all.
inline bool may_be_power(Subject subject) {
  return subject != Subject::price && subject != Subject::weather && subject != Subject::other;
}

/// Whether a zone or a column is named as the sum of the others.
bool is_named_total(std::string_view name);

}  // namespace merit
