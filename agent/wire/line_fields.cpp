#include <algorithm>

#include "agent/wire/fields.hpp"

namespace merit {
namespace {

// Products of a few of these stay finite.
constexpr double kLargestOfLine = 1e40;

template <typename Fields>
void check_order(const Fields& lines, RangeCheck& check) {
  const auto is_out_of_order = [](const auto& one, const auto& next) {
    return one.line() >= next.line();
  };
  check.require(static_cast<std::size_t>(lines.size()) <= kMostPricedLines &&
                std::adjacent_find(lines.begin(), lines.end(), is_out_of_order) == lines.end());
}

double any_size(double number, RangeCheck& check) {
  return check(number, -kLargestOfLine, kLargestOfLine);
}

double not_negative(double number, RangeCheck& check) {
  return check(number, 0, kLargestOfLine);
}

void write_answer(const LineAnswer& answer, wire::LineAnswer& out) {
  out.set_units(answer.units);
  out.set_beat(answer.beat);
  out.set_w(answer.w);
  out.set_wh(answer.wh);
  out.set_whh(answer.whh);
  out.set_crowding(answer.crowding);
  out.set_coming_mw(answer.coming_mw);
  out.set_pending_mw(answer.pending_mw);
  out.set_ease(answer.ease);
}

LineAnswer read_answer(const wire::LineAnswer& in, RangeCheck& check) {
  return {.units = in.units(),
          .beat = check.count(in.beat()),
          .w = not_negative(in.w(), check),
          .wh = any_size(in.wh(), check),
          .whh = not_negative(in.whh(), check),
          .crowding = not_negative(in.crowding(), check),
          .coming_mw = any_size(in.coming_mw(), check),
          .pending_mw = any_size(in.pending_mw(), check),
          .ease = check(in.ease(), 0, 1)};
}

}  // namespace

void write_lines(const std::vector<LineNews>& lines, wire::Peer& out) {
  for (const LineNews& news : lines) {
    wire::LineNews& one = *out.add_lines();
    one.set_line(news.line);
    one.set_hops(news.hops);
    one.set_term(news.price.term);
    one.set_keeper(news.price.keeper);
    one.set_beat(news.price.beat);
    one.set_mu(news.price.mu);
    one.set_centre(news.price.centre);
    one.set_g(news.price.g);
    one.set_loop_ticks(news.price.loop_ticks);
    one.set_urgency(news.price.urgency);
    one.set_units(news.price.units);
    one.set_w(news.price.w);
    one.set_ease(news.price.ease);
    if (news.answer) write_answer(*news.answer, *one.mutable_answer());
  }
}

std::vector<LineNews> read_lines(const wire::Peer& in, RangeCheck& check) {
  check_order(in.lines(), check);
  std::vector<LineNews> lines;
  for (const wire::LineNews& one : in.lines()) {
    check.count(one.hops(), kMostLineHops);
    lines.push_back({one.line(),
                     one.hops(),
                     {.term = check.count(one.term()),
                      .keeper = one.keeper(),
                      .beat = check.count(one.beat()),
                      .mu = any_size(one.mu(), check),
                      .centre = any_size(one.centre(), check),
                      .g = not_negative(one.g(), check),
                      .loop_ticks = check(one.loop_ticks(), 1, kLargestOfLine),
                      .urgency = not_negative(one.urgency(), check),
                      .units = one.units(),
                      .w = not_negative(one.w(), check),
                      .ease = check(one.ease(), 0, 1)}});
    if (one.has_answer()) lines.back().answer = read_answer(one.answer(), check);
  }
  return lines;
}

void write_lines(const Measurement& measurement, wire::Measurement& out) {
  for (const LineReading& reading : measurement.lines) {
    wire::LineReading& one = *out.add_lines();
    one.set_line(reading.line);
    one.set_shift_factor(reading.shift_factor);
    if (!reading.meter) continue;
    one.mutable_meter()->set_flow_mw(reading.meter->flow_mw);
    one.mutable_meter()->set_rating_mw(reading.meter->rating_mw);
    one.mutable_meter()->set_rank(reading.meter->rank);
  }
  if (!measurement.losses) return;
  wire::LossReading& losses = *out.mutable_losses();
  losses.set_share_mw(measurement.losses->share_mw);
  losses.set_incremental(measurement.losses->incremental);
  losses.set_slope_per_mw(measurement.losses->slope_per_mw);
  losses.set_output_mw(measurement.losses->output_mw);
}

void read_lines(const wire::Measurement& in, RangeCheck& check, Measurement& measurement) {
  check_order(in.lines(), check);
  for (const wire::LineReading& one : in.lines()) {
    measurement.lines.push_back({one.line(), any_size(one.shift_factor(), check)});
    if (one.has_meter())
      measurement.lines.back().meter = {any_size(one.meter().flow_mw(), check),
                                        not_negative(one.meter().rating_mw(), check),
                                        one.meter().rank()};
  }
  if (!in.has_losses()) return;
  const wire::LossReading& losses = in.losses();
  measurement.losses = {any_size(losses.share_mw(), check),
                        check(losses.incremental(), -kMostIncrementalLoss, kMostIncrementalLoss),
                        not_negative(losses.slope_per_mw(), check),
                        any_size(losses.output_mw(), check)};
}

void write_lines(const std::vector<HeardPrice>& prices, wire::Telemetry& out) {
  for (const HeardPrice& heard : prices) {
    wire::HeardPrice& one = *out.add_line_prices();
    one.set_line(heard.line);
    one.set_price(heard.price);
    one.set_is_keeper(heard.is_keeper);
  }
}

std::vector<HeardPrice> read_lines(const wire::Telemetry& in, RangeCheck& check) {
  check_order(in.line_prices(), check);
  std::vector<HeardPrice> prices;
  for (const wire::HeardPrice& one : in.line_prices())
    prices.push_back({one.line(), any_size(one.price(), check), one.is_keeper()});
  return prices;
}

}  // namespace merit
