#pragma once

#include <filesystem>
#include <vector>

#include "coordinator/system/files.hpp"
#include "coordinator/view/svg_figure.hpp"

namespace merit {

/// Writes each as FOLDER/figures/NAME.svg.
inline void write_figures(const std::filesystem::path& folder, const std::vector<Figure>& figures) {
  prepare_folder(folder / "figures");
  for (const Figure& figure : figures)
    write_file(folder / "figures" / (figure.name + ".svg"), figure_svg(figure));
}

}  // namespace merit
