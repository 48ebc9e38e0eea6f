#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace merit {

enum class LossTerm : std::uint8_t { unknown, b, b0, b00 };

std::string_view name_of(LossTerm term);

/// What a title or a row's label says, as in "B0i = 1e-3 *" or "per unit on 100 MVA".
struct LossLabel {
  LossTerm term = LossTerm::unknown;
  double factor = 1;
  std::optional<double> base_mva;  ///< 0 if it says per unit, but not on which base
  bool says_mw = false;
};

LossLabel read_loss_label(std::string_view text);

/// The digits that end a name such as "G12"; empty if there are none.
std::string_view number_at_end(std::string_view name);

}  // namespace merit
