#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "coordinator/input/measure/measure.hpp"
#include "coordinator/input/measure/words.hpp"

namespace merit {

/// A column's title taken apart: "P_min (kW)" has the name "pmin" and the unit kW.
struct Heading {
  std::string title;
  std::string name;
  Words words;
  std::string unit;  ///< as written, in lower case
  std::optional<Measure> measure;
  std::string doubt;  ///< a part that looks like a unit or a factor, and was not understood
  std::string below;  ///< its cell in a row of units, understood or not

  explicit Heading(std::string_view text);

  /// Takes a further unit or factor, as from a row of units below the titles.
  void state_unit(std::string_view text);
  [[nodiscard]] bool is(std::string_view names) const { return is_one_of(name, names); }
};

/// A unit that stands by itself, with or without brackets.
std::optional<Measure> parse_stated_measure(std::string_view text);

}  // namespace merit
