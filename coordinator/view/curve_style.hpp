#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace merit {

/// How one curve differs from the others. Pages are given the same list.
struct CurveStyle {
  std::string_view color;
  std::string_view dashes;  ///< in points
  std::string_view marker;  ///< an SVG path around the origin, in points
  bool is_filled = false;
};

/// With more curves than this, a figure draws all alike, and its legend has one entry for them.
inline constexpr std::size_t kCurveStyles = 20;

constexpr CurveStyle curve_style(std::size_t index) {
  constexpr std::array<std::string_view, 15> kColors{
      "#1f5fbf", "#d96f00", "#1b8a4c", "#c92f3c", "#7d4fc2", "#8c564b", "#c23b92", "#59636f",
      "#7f7f14", "#0c8c9e", "#123a75", "#9c4a00", "#4c9e51", "#d9666c", "#8f74c7"};
  constexpr std::array<std::string_view, 4> kDashes{"", "4 1.6", "1 1.4", "5 1.4 1 1.4"};
  // A circle, a square, triangles up and down, a diamond, a cross, and triangles left and right.
  constexpr std::array<std::string_view, 10> kMarkers{
      "M-1.9 0a1.9 1.9 0 1 0 3.8 0a1.9 1.9 0 1 0-3.8 0z",
      "M-1.7-1.7h3.4v3.4h-3.4z",
      "M0-2.3l2.1 3.8h-4.2z",
      "M0 2.3l2.1-3.8h-4.2z",
      "M0-2.4l2.1 2.4l-2.1 2.4l-2.1-2.4z",
      "M-.8-2.3h1.6v1.5h1.5v1.6h-1.5v1.5h-1.6v-1.5h-1.5v-1.6h1.5z",
      "M-2.3 0l3.8 2.1v-4.2z",
      "M2.3 0l-3.8 2.1v-4.2z",
      "M-2-2h4l-4 4h4z",
      "M-2-2v4l4-4v4z"};
  const std::size_t own = index % kCurveStyles;
  return {kColors[own % kColors.size()], kDashes[own % kDashes.size()],
          kMarkers[own % kMarkers.size()], (own + own / kMarkers.size()) % 2 == 0};
}

}  // namespace merit
