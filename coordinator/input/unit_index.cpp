#include "coordinator/input/unit_index.hpp"

#include <fmt/core.h>

namespace merit {

UnitIndex::UnitIndex(const std::vector<Unit>& units) {
  for (const Unit& unit : units) {
    const auto [first, is_new] = places_.emplace(unit.id, ids_.size());
    if (!is_new) {
      throw InputError(unit.place,
                       fmt::format("duplicate id {}; line {} has it too", in_quotes(unit.id),
                                   units[first->second].place.line));
    }
    ids_.push_back(unit.id);
  }
}

std::size_t UnitIndex::find(const std::string& id, const Place& place) const {
  const auto found = places_.find(id);
  if (found == places_.end()) {
    throw InputError(place, fmt::format("unknown unit {}; the fleet has {}", in_quotes(id),
                                        list_in_quotes(ids_)));
  }
  return found->second;
}

}  // namespace merit
