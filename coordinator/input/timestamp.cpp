#include "coordinator/input/timestamp.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <string>

#include "agent/config/text_file.hpp"
#include "coordinator/input/number_style.hpp"

namespace merit {
namespace {

constexpr std::array<std::string_view, 12> kMonths{"jan", "feb", "mar", "apr", "may", "jun",
                                                   "jul", "aug", "sep", "oct", "nov", "dec"};

struct DatePart {
  double value = 0;
  std::size_t digits = 0;  ///< 0 for a month's name
};

class TimestampParser {
 public:
  explicit TimestampParser(std::string_view text) : rest_(text) {}

  std::optional<Timestamp> parse(bool day_first) {
    Timestamp stamp;
    const std::size_t digits = peek("0123456789").size();
    if (digits == 0 || digits > 2 || !rest_.substr(digits).starts_with(':')) {
      const auto day = date(day_first);
      if (!day) return std::nullopt;
      stamp = {.seconds = *day, .has_date = true};
      take(" t,_");
    }
    if (!peek("0123456789").empty()) {
      const auto time = time_of_day();
      if (!time) return std::nullopt;
      stamp.seconds += *time;
      stamp.has_time = true;
      if (const auto offset = utc_offset()) {
        stamp.seconds -= *offset;
        stamp.has_offset = true;
      }
    }
    // What is left may name a zone, or end a range.
    take(" (*");
    take("abcdefghijklmnopqrstuvwxyz");
    take(" )");
    const bool ends =
        rest_.empty() || rest_.starts_with('-') || rest_.starts_with('/') || rest_.starts_with("–");
    return ends ? std::optional(stamp) : std::nullopt;
  }

 private:
  [[nodiscard]] std::string_view peek(std::string_view letters) const {
    return rest_.substr(0, rest_.find_first_not_of(letters));
  }
  std::string_view take(std::string_view letters) {
    const std::string_view run = peek(letters);
    rest_.remove_prefix(run.size());
    return run;
  }
  bool take_word(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  static double number(std::string_view digits) { return parse_plain_number(digits).value_or(-1); }

  std::optional<DatePart> date_part() {
    if (const auto digits = take("0123456789"); !digits.empty())
      return DatePart{number(digits), digits.size()};
    const auto* const month =
        std::find(kMonths.begin(), kMonths.end(), take("abcdefghijklmnopqrstuvwxyz").substr(0, 3));
    if (month == kMonths.end()) return std::nullopt;
    return DatePart{static_cast<double>(month - kMonths.begin() + 1), 0};
  }

  std::optional<double> date(bool day_first) {
    if (const auto digits = peek("0123456789");
        digits.size() == 8 || digits.size() == 12 || digits.size() == 14) {
      rest_.remove_prefix(8);
      return start_of_day(number(digits.substr(0, 4)), number(digits.substr(4, 2)),
                          number(digits.substr(6, 2)));
    }
    std::array<DatePart, 3> parts;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (i > 0) take("-/., ");
      const auto part = date_part();
      if (!part) return std::nullopt;
      parts[i] = *part;
    }
    if (parts[0].digits == 4) return start_of_day(parts[0].value, parts[1].value, parts[2].value);
    if (parts[2].digits != 2 && parts[2].digits != 4) return std::nullopt;
    const double century = parts[2].value < 70 ? 2000 : 1900;
    const double year = parts[2].value + (parts[2].digits == 2 ? century : 0);
    const bool month_leads = parts[0].digits == 0 || (parts[1].digits > 0 && !day_first);
    return start_of_day(year, parts[month_leads ? 0 : 1].value, parts[month_leads ? 1 : 0].value);
  }

  std::optional<double> time_of_day() {
    const std::string_view first = take("0123456789");
    double hour = number(first.substr(0, 2));
    double minute = first.size() > 2 ? number(first.substr(2, 2)) : 0;
    double second = first.size() > 4 ? number(first.substr(4)) : 0;
    if (first.size() > 2 && first.size() % 2 == 1) return std::nullopt;
    if (take_word(":")) minute = number(take("0123456789"));
    if (take_word(":")) second = number(take("0123456789."));
    const std::string_view before_blanks = rest_;
    take(" ");
    const bool is_morning = take_word("am") || take_word("a.m.");
    if (is_morning || take_word("pm") || take_word("p.m.")) {
      if (hour > 12) return std::nullopt;
      hour = std::fmod(hour, 12) + (is_morning ? 0 : 12);
    } else {
      rest_ = before_blanks;
    }
    const double seconds = hour * kSecondsPerHour + minute * 60 + second;
    if (minute < 0 || minute > 59 || second < 0 || second >= 61 || seconds > kSecondsPerDay)
      return std::nullopt;
    return seconds;
  }

  std::optional<double> utc_offset() {
    const std::string_view start = rest_;
    take(" ");
    const bool names_utc = take_word("z") || take_word("utc") || take_word("gmt");
    const double sign = rest_.starts_with('-') ? -1 : 1;
    if (take("+-").size() == 1) {
      const std::string_view digits = take("0123456789");
      double minutes = digits.size() == 4 ? number(digits.substr(2)) : 0;
      if (take_word(":")) minutes = number(take("0123456789"));
      const double hours = number(digits.substr(0, 2));
      if (hours >= 0 && hours <= 14 && minutes >= 0 && (rest_.empty() || rest_.starts_with(' '))) {
        return sign * (hours * kSecondsPerHour + minutes * 60);
      }
    } else if (names_utc) {
      return 0;
    }
    rest_ = start;
    return std::nullopt;
  }

  std::string_view rest_;
};

std::chrono::sys_days day_of(double seconds) {
  return std::chrono::sys_days(
      std::chrono::days(static_cast<int>(std::floor(seconds / kSecondsPerDay))));
}

}  // namespace

std::optional<Timestamp> parse_timestamp(std::string_view text, bool day_first) {
  std::string lower = lower_case(text);
  // Newer spreadsheets put a narrow no-break space before AM and PM.
  if (const std::size_t at = lower.find("\u202F"); at != std::string::npos)
    lower.replace(at, 3, " ");
  // In "00:00-01:00" the second half ends a range, and is no offset from UTC.
  constexpr std::size_t kLongestTimeRange = 11;
  if (lower.size() <= kLongestTimeRange && lower.find(':') < lower.find('-'))
    lower = lower.substr(0, lower.find('-'));
  return TimestampParser(lower).parse(day_first);
}

std::optional<double> start_of_day(double year, double month, double day) {
  if (year < 1900 || year > 2999 || month < 1 || month > 12 || day < 1 || day > 31)
    return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year(static_cast<int>(year)),
                                         std::chrono::month(static_cast<unsigned>(month)),
                                         std::chrono::day(static_cast<unsigned>(day))};
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) *
         kSecondsPerDay;
}

unsigned month_of(double seconds) {
  return static_cast<unsigned>(std::chrono::year_month_day(day_of(seconds)).month());
}

bool is_clock_change_hour(double seconds) {
  const double from_an_hour_earlier = seconds + kSecondsPerHour;
  const double hour =
      (from_an_hour_earlier - std::floor(from_an_hour_earlier / kSecondsPerDay) * kSecondsPerDay) /
      kSecondsPerHour;
  return hour <= 5 && std::chrono::weekday(day_of(from_an_hour_earlier)) == std::chrono::Sunday;
}

}  // namespace merit
