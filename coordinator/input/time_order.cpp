#include "coordinator/input/time_order.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/input/timestamp.hpp"

namespace merit {
namespace {

bool is_spring(double seconds) {
  return month_of(seconds) == 3 || month_of(seconds) == 4;
}

bool is_autumn(double seconds) {
  return month_of(seconds) >= 9 && month_of(seconds) <= 11;
}

}  // namespace

double usual_step_s(const std::vector<Reading>& readings) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    const double step = readings[i].written_s - readings[i - 1].written_s;
    if (step > 0) steps.push_back(step);
  }
  if (steps.empty()) return 0;
  const auto middle = steps.begin() + static_cast<std::ptrdiff_t>((steps.size() - 1) / 2);
  std::nth_element(steps.begin(), middle, steps.end());
  return *middle;
}

void put_in_order(std::vector<Reading>& readings, bool is_local, const std::string& file,
                  Notices& notices) {
  if (readings.front().written_s > readings.back().written_s)
    std::reverse(readings.begin(), readings.end());
  const double step_s = usual_step_s(readings);
  double shift_s = 0;
  double last_change_s = -kSecondsPerDay;
  // South of the equator the clocks go back in April, and forward in the northern autumn.
  bool is_southern = false;
  readings.front().elapsed_s = readings.front().written_s;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    Reading& reading = readings[i];
    const double written_s = reading.written_s;
    const double jump_s = written_s - readings[i - 1].written_s - step_s;
    const bool may_change =
        is_local && std::abs(jump_s) == kSecondsPerHour && step_s <= kSecondsPerHour &&
        written_s > last_change_s + kSecondsPerDay && is_clock_change_hour(written_s);
    const bool goes_back =
        may_change && jump_s < 0 && (is_autumn(written_s) || is_spring(written_s));
    const bool goes_forward =
        may_change && jump_s > 0 && (is_southern ? is_autumn(written_s) : is_spring(written_s));
    if (goes_back || goes_forward) {
      is_southern = is_southern || (goes_back && is_spring(written_s));
      shift_s -= jump_s;
      last_change_s = written_s;
      notices.push_back(Place{file, reading.line}.say(
          fmt::format("read as the clocks going {} an hour", goes_back ? "back" : "forward")));
    }
    reading.elapsed_s = written_s + shift_s;
    if (reading.elapsed_s <= readings[i - 1].elapsed_s) {
      throw InputError(
          {file, reading.line},
          fmt::format("this time is not later than that on line {}, and no clock change explains "
                      "it; sort the rows, or give the seconds between them with step",
                      readings[i - 1].line));
    }
  }
}

}  // namespace merit
