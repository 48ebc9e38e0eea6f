#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include "agent/config/unit_keys.hpp"
#include "agent/config/value.hpp"

namespace merit {

/// Finds a unit's place in the fleet by its id.
class UnitIndex {
 public:
  /// Refuses a duplicate id.
  explicit UnitIndex(const std::vector<Unit>& units);

  /// Refuses an unknown id.
  [[nodiscard]] std::size_t find(const std::string& id, const Place& place) const;
  [[nodiscard]] std::size_t find(const Value& id) const { return find(id.name(), id.place); }
  [[nodiscard]] const std::string& id(std::size_t unit) const { return ids_[unit]; }
  [[nodiscard]] std::size_t size() const { return ids_.size(); }

 private:
  std::vector<std::string> ids_;
  std::unordered_map<std::string, std::size_t> places_;
};

}  // namespace merit
