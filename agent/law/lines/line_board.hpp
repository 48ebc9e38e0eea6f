#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "agent/law/lines/easer.hpp"
#include "agent/law/lines/keeper.hpp"
#include "agent/law/lines/line_news.hpp"
#include "agent/model/measurement.hpp"
#include "agent/model/settings.hpp"

namespace merit {

/// One unit's part in the prices of lines: it passes each price on, sends the answers back, and
/// keeps the price if it is near the line and nobody else does.
///
/// A tick is gather(), the law's step, answer(), and then say() for each neighbour.
class LineBoard {
 public:
  LineBoard(UnitKey self, const Algorithm& algorithm);

  /// It stands until the next. A line that it leaves out is forgotten.
  void measure(const Measurement& measurement);
  /// Returns what must be added to that neighbour's ζ, since it centres the shift factors on other
  /// values than this unit does.
  double hear(std::size_t neighbour, const std::vector<LineNews>& news, double kappa_share);
  /// Takes up the newest prices from the neighbours that `counts`. Returns what must be added to
  /// every ζ, for the same reason.
  double gather(const std::vector<bool>& counts);
  /// `coming_mw` is P − output. Returns the same as gather().
  double answer(const Give& give, double coming_mw, bool may_keep);
  void say(std::size_t neighbour, std::vector<LineNews>& news) const;

  [[nodiscard]] Tolls tolls() const;
  [[nodiscard]] Easing easing() const { return easer_.easing(); }
  void report(std::vector<HeardPrice>& prices) const;

 private:
  struct Entry {
    LineReading reading;
    std::optional<LinePrice> price;
    std::uint64_t quiet_ticks = 0;  ///< since the price was last new
    std::uint32_t hops = 0;
    std::optional<std::size_t> parent;
    LineAnswer answer;
    std::optional<LineAnswer> children;
    std::optional<Keeper> keeper;
  };

  void take_price(Entry& entry, const LinePrice& heard) const;
  void find_place(Entry& entry, std::span<const LineNews* const> heard) const;
  /// Returns the same as gather().
  double keep(Entry& entry, const Give& give, bool may_keep);
  void ease(const Give& give);

  UnitKey self_;
  std::uint64_t silence_ticks_;
  double tick_s_;
  std::vector<Entry> entries_;                ///< in the order of their lines
  std::vector<std::vector<LineNews>> heard_;  ///< by neighbour
  std::vector<double> kappa_shares_;          ///< likewise
  double meter_ticks_ = 1;
  Easer easer_;
};

}  // namespace merit
