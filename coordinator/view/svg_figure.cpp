#include "coordinator/view/svg_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "coordinator/view/curve_style.hpp"
#include "coordinator/view/figure_axis.hpp"

// All lengths are in points.
namespace merit {
namespace {

constexpr double kColumnWidth = 252;
constexpr double kPageWidth = 516;
constexpr double kFontSize = 8;
// Of the widest font that may stand in for Helvetica.
constexpr double kLetterWidth = 0.63 * kFontSize;
constexpr double kTilt = 0.71;  // the sine of the angle of names that do not fit across
constexpr double kLineHeight = 10.5;
constexpr double kKeyWidth = 19;
constexpr std::size_t kMarkersOnACurve = 4;
constexpr std::size_t kMostMarkedPoints = 30;
constexpr std::size_t kMostMarks = 30;
// A run that diverges must not overflow its axis.
constexpr double kLargestShown = 1e100;
constexpr CurveStyle kReferenceStyle{"#000", "2.5 2"};
constexpr CurveStyle kCrowdStyle{"#59636f"};

bool starts_letter(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

double width_of(std::string_view text) {
  const auto is_wide = [](char letter) {
    return letter == 'm' || letter == 'w' || letter == 'M' || letter == 'W';
  };
  return kLetterWidth *
         (static_cast<double>(std::count_if(text.begin(), text.end(), starts_letter)) +
          0.5 * static_cast<double>(std::count_if(text.begin(), text.end(), is_wide)));
}

/// Leaves out the middle, since names that differ mostly do so at an end.
std::string shortened(std::string text, double width) {
  if (width_of(text) <= width) return text;
  std::size_t from = text.size() / 2;
  std::size_t to = from;
  while (from > 0 && width_of(text.substr(0, from) + "…" + text.substr(to)) > width) {
    const std::size_t cut = 1 + (text.size() - to) / 50;
    from -= std::min(from, cut);
    to = std::min(to + cut, text.size());
  }
  while (from > 0 && !starts_letter(text[from])) --from;
  while (to < text.size() && !starts_letter(text[to])) ++to;
  return text.substr(0, from) + "…" + text.substr(to);
}

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char byte : text) {
    if (byte == '&' || byte == '<' || byte == '>') {
      escaped += fmt::format("&#{};", int{byte});
    } else {
      escaped += static_cast<unsigned char>(byte) < ' ' ? ' ' : byte;
    }
  }
  return escaped;
}

std::string stroke_of(const CurveStyle& style) {
  return fmt::format(
      R"(fill="none" stroke="{}" stroke-width="0.9"{})", style.color,
      style.dashes.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", style.dashes));
}

Interval range_of(const Figure& figure) {
  std::optional<Interval> range;
  for (const Curve& curve : figure.curves) {
    for (const std::vector<double>* values : {&curve.y, &curve.low, &curve.high}) {
      for (const double value : *values) {
        if (!std::isfinite(value)) continue;
        const double shown = std::clamp(value, -kLargestShown, kLargestShown);
        if (!range) range = {shown, shown};
        range->include(shown);
      }
    }
  }
  if (range && figure.shows_zero && !figure.is_log) range->include(0);
  return range.value_or(Interval{1, 1});
}

FigureAxis x_axis_of(const Figure& figure, double width) {
  const Interval values{figure.x.front(), figure.x.back()};
  if (figure.x_names.empty())
    return linear_axis(values, figure.has_points ? 0.04 : 0, static_cast<int>(width / 38));
  FigureAxis axis{{values.low - 0.5, values.high + 0.5}};
  for (std::size_t i = 0; i < figure.x.size(); ++i)
    axis.ticks.push_back({figure.x[i], figure.x_names[i]});
  return axis;
}

/// One figure, drawn from the origin down.
class Panel {
 public:
  Panel(const Figure& figure, double width)
      : figure_(figure),
        width_(width),
        x_axis_(x_axis_of(figure, width)),
        y_axis_(figure.is_log ? log_axis(range_of(figure))
                              : linear_axis(range_of(figure), 0.04, 6)),
        right_(width - 12),
        bottom_(top_ + 0.56 * width),
        crowd_(static_cast<std::size_t>(
            std::count_if(figure.curves.begin(), figure.curves.end(),
                          [](const Curve& one) { return !one.is_reference; }))) {
    for (const AxisTick& tick : y_axis_.ticks)
      left_ = std::max(left_, 17 + width_of(tick.label) + 0.75 * width_of(tick.exponent));
    draw_axes();
    for (std::size_t index = 0; index < figure.curves.size(); ++index) draw_curve(index);
    markup += fmt::format(
        R"(<rect x="{:.2f}" y="{}" width="{:.2f}" height="{:.2f}" fill="none" stroke="#000" stroke-width="0.6"/>)"
        "\n",
        left_, top_, right_ - left_, bottom_ - top_);
    draw_legend();
  }

  std::string markup;
  double height = 0;

 private:
  [[nodiscard]] double x(double value) const {
    return left_ + x_axis_.share_at(value) * (right_ - left_);
  }
  [[nodiscard]] double y(double value) const {
    return bottom_ - std::clamp(y_axis_.share_at(value), 0.0, 1.0) * (bottom_ - top_);
  }
  [[nodiscard]] bool is_crowded() const { return crowd_ > kCurveStyles; }
  [[nodiscard]] CurveStyle style_of(std::size_t index) const {
    if (figure_.curves[index].is_reference) return kReferenceStyle;
    CurveStyle style = is_crowded() ? kCrowdStyle : curve_style(index);
    if (crowd_ == 1 && !figure_.has_points) style.marker = "";
    return style;
  }

  void text(double at_x, double at_y, std::string_view anchor, const std::string& content,
            int degrees = 0) {
    markup += fmt::format(
        R"~(<text transform="translate({:.2f} {:.2f}) rotate({})" text-anchor="{}">{}</text>)~"
        "\n",
        at_x, at_y, degrees, anchor, content);
  }
  void path(const std::string& data, std::string_view attributes) {
    if (!data.empty()) markup += fmt::format("<path d=\"{}\" {}/>\n", data, attributes);
  }
  void marker(double at_x, double at_y, const CurveStyle& style) {
    path(std::string(style.marker),
         fmt::format(
             R"~(transform="translate({:.2f} {:.2f})" fill="{}" stroke="{}" stroke-width="0.6")~",
             at_x, at_y, style.is_filled ? style.color : "#fff", style.color));
  }

  void draw_axes() {
    for (const AxisTick& tick : y_axis_.ticks) {
      path(fmt::format("M{:.2f} {:.2f}H{:.2f}", left_, y(tick.value), right_),
           R"(stroke="#ddd" stroke-width="0.4")");
      text(left_ - 3, y(tick.value) + 2.8, "end",
           tick.label + (tick.exponent.empty()
                             ? ""
                             : R"(<tspan dy="-3" font-size="6.5">)" + tick.exponent + "</tspan>"));
    }
    const double room = (right_ - left_) / static_cast<double>(x_axis_.ticks.size());
    const bool is_tilted =
        std::any_of(figure_.x_names.begin(), figure_.x_names.end(),
                    [&](const std::string& name) { return width_of(name) > room; });
    double tilted_height = 0;
    for (const AxisTick& tick : x_axis_.ticks) {
      path(fmt::format("M{:.2f} {:.2f}v2.5", x(tick.value), bottom_),
           R"(stroke="#000" stroke-width="0.6")");
      const std::string label =
          is_tilted ? shortened(tick.label, std::min(x(tick.value) / kTilt, 130.0)) : tick.label;
      if (is_tilted) tilted_height = std::max(tilted_height, kTilt * width_of(label));
      text(x(tick.value), bottom_ + 10.5, is_tilted ? "end" : "middle", xml_text(label),
           is_tilted ? -45 : 0);
    }
    for (const double at : figure_.marks) {
      if (figure_.marks.size() > kMostMarks || x_axis_.range.distance_to(at) > 0) continue;
      path(fmt::format("M{:.2f} {}V{:.2f}", x(at), top_, bottom_),
           R"(stroke="#888" stroke-width="0.5" stroke-dasharray="1 2")");
    }
    height = bottom_ + 21 + 0.85 * tilted_height;
    text((left_ + right_) / 2, height, "middle",
         xml_text(shortened(figure_.x_label, right_ - left_)));
    text(9, (top_ + bottom_) / 2, "middle", xml_text(shortened(figure_.y_label, bottom_ + 30)),
         -90);
  }

  void draw_spread(const Curve& curve, const CurveStyle& style) {
    std::string band;
    std::string whiskers;
    for (std::size_t i = 0; i < curve.low.size(); ++i) {
      if (!(curve.low[i] < curve.high[i])) continue;
      const double at = x(figure_.x[i]);
      whiskers += fmt::format("M{0:.2f} {1:.2f}h3m-1.5 0V{2:.2f}m-1.5 0h3", at - 1.5,
                              y(curve.low[i]), y(curve.high[i]));
      if (i == 0 || std::isnan(curve.low[i - 1] + curve.high[i - 1])) continue;
      band += fmt::format("M{:.2f} {:.2f}V{:.2f}L{:.2f} {:.2f}V{:.2f}z", x(figure_.x[i - 1]),
                          y(curve.low[i - 1]), y(curve.high[i - 1]), at, y(curve.high[i]),
                          y(curve.low[i]));
    }
    if (figure_.x.size() > kMostMarkedPoints) {
      path(band, fmt::format(R"(fill="{}" fill-opacity="0.2")", style.color));
    } else {
      path(whiskers, stroke_of({style.color}));
    }
  }

  void draw_curve(std::size_t index) {
    const Curve& curve = figure_.curves[index];
    const CurveStyle style = style_of(index);
    draw_spread(curve, style);
    std::string data;
    std::vector<std::size_t> drawn;
    for (std::size_t i = 0; i < curve.y.size(); ++i) {
      if (!std::isfinite(curve.y[i])) continue;
      const bool goes_on = !drawn.empty() && drawn.back() == i - 1 && figure_.x_names.empty();
      data += fmt::format("{}{:.2f} {:.2f}", goes_on ? 'L' : 'M', x(figure_.x[i]), y(curve.y[i]));
      drawn.push_back(i);
    }
    path(data, stroke_of(style));
    // Each curve has its markers at other places, so that curves which coincide all show.
    const bool marks_all = figure_.has_points && figure_.x.size() <= kMostMarkedPoints;
    const std::size_t markers = marks_all ? drawn.size() : std::min(kMarkersOnACurve, drawn.size());
    for (std::size_t nth = 0; nth < markers; ++nth) {
      const std::size_t slot = nth * (crowd_ + 1) + std::min(index + 1, crowd_);
      const std::size_t i = drawn[marks_all ? nth : slot * drawn.size() / (markers * (crowd_ + 1))];
      marker(x(figure_.x[i]), y(curve.y[i]), style);
    }
  }

  void draw_legend() {
    double at = width_;
    height += 2;
    for (std::size_t index = 0; index < figure_.curves.size(); ++index) {
      const Curve& curve = figure_.curves[index];
      const bool is_of_crowd = is_crowded() && !curve.is_reference;
      if (is_of_crowd && index > 0) continue;
      const std::string name = is_of_crowd ? fmt::format("each of the {} shown", crowd_)
                                           : shortened(curve.name, width_ - kKeyWidth - 14);
      const double needed = kKeyWidth + 3 + std::max(width_of(name), 2 * kLetterWidth);
      if (at + needed > width_) {
        at = 8;
        height += kLineHeight;
      }
      path(fmt::format("M{:.2f} {:.2f}h{}", at, height - 2.8, kKeyWidth),
           stroke_of(style_of(index)));
      marker(at + kKeyWidth / 2, height - 2.8, style_of(index));
      text(at + kKeyWidth + 3, height, "start", xml_text(name));
      at += needed + 6;
    }
    height += 5;
  }

  const Figure& figure_;
  double width_;
  FigureAxis x_axis_;
  FigureAxis y_axis_;
  double top_ = 7;
  double left_ = 0;
  double right_;
  double bottom_;
  std::size_t crowd_;  ///< the curves that are no reference; they come first
};

std::string document(double width, double height, std::string_view title, std::string_view markup) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}pt" height="{1}pt" viewBox="0 0 {0} {1}" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="{2}" stroke-linejoin="round">)"
      "\n<title>{3}</title>\n<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{4}</svg>\n",
      width, std::ceil(height), kFontSize, xml_text(title), markup);
}

}  // namespace

std::string figure_svg(const Figure& figure) {
  const Panel panel(figure, kColumnWidth);
  return document(kColumnWidth, panel.height, figure.title, panel.markup);
}

std::string panels_svg(std::span<const Figure> figures) {
  constexpr std::size_t kAcross = 3;
  constexpr double kWidth = kPageWidth / kAcross;
  std::string markup;
  double top = 0;
  double height = 0;
  for (std::size_t i = 0; i < figures.size(); ++i) {
    if (i % kAcross == 0) top = height + kLineHeight;
    const Panel panel(figures[i], kWidth);
    markup += fmt::format(
        "<g transform=\"translate({} {})\">\n<text x=\"{}\" y=\"2\" text-anchor=\"middle\">({}) "
        "{}</text>\n{}</g>\n",
        kWidth * static_cast<double>(i % kAcross), top, kWidth / 2 + 12, static_cast<char>('a' + i),
        xml_text(figures[i].title), panel.markup);
    height = std::max(height, top + panel.height);
  }
  return document(kPageWidth, height, "Figures", markup);
}

}  // namespace merit
