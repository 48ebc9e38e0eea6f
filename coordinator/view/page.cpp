#include "coordinator/view/page.hpp"

#include <stdexcept>

#include "coordinator/model/embedded.hpp"
#include "coordinator/view/curve_style.hpp"
#include "coordinator/view/json.hpp"

namespace merit {
namespace {

std::string_view page_file(std::string_view name) {
  const auto content = find_file(page_files(), name);
  if (!content) throw std::logic_error("the build embedded no " + std::string(name));
  // A source map is a second file, which browsers' tools would go looking for.
  return content->substr(0, content->rfind("//# sourceMappingURL"));
}

std::string styles_json() {
  Json styles = Json::array();
  for (std::size_t index = 0; index < kCurveStyles; ++index) {
    const auto [color, dashes, marker, is_filled] = curve_style(index);
    styles.push_back(
        {{"color", color}, {"dashes", dashes}, {"marker", marker}, {"isFilled", is_filled}});
  }
  return text_of(styles);
}

}  // namespace

std::string assemble_page(std::string_view name, std::string_view data) {
  std::string page;
  std::string_view rest = page_file(name);
  for (std::size_t open = 0; (open = rest.find("{{")) != std::string_view::npos;) {
    const std::size_t close = rest.find("}}", open);
    const std::string_view part = rest.substr(open + 2, close - open - 2);
    page.append(rest.substr(0, open));
    if (part == "styles") {
      page.append(styles_json());
    } else if (part.ends_with(".html")) {
      page.append(assemble_page(part, data));
    } else {
      page.append(part == "data" ? data : page_file(part));
    }
    rest.remove_prefix(close + 2);
  }
  return page.append(rest);
}

}  // namespace merit
