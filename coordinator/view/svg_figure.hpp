#pragma once

#include <span>
#include <string>

#include "coordinator/view/figure.hpp"

namespace merit {

/// One column of a journal wide, 3.5 in, with text of 8 pt. Each curve has dashes and a marker of
/// its own as well as a colour, so that it can be told from the others in grey.
std::string figure_svg(const Figure& figure);

/// Two columns wide: three panels to a row, lettered from (a).
std::string panels_svg(std::span<const Figure> figures);

}  // namespace merit
