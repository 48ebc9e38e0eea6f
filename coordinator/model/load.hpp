#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace merit {

struct Sine {
  double amplitude_mw = 0;
  double omega = 0;  ///< rad/s
};

/// A sine that comes in smooth bursts, each weaker than the last.
struct Bursts {
  Sine sine;
  double every_s = 0;
  double decay_s = 0;  ///< time constant of the amplitude
};

struct LoadPoint {
  double t_s = 0;
  double mw = 0;
};

/// A recorded load or supply, in the run's time. It stays level before its first point and after
/// its last.
struct Profile {
  std::vector<LoadPoint> points;
  bool is_stepped = false;
  double written_start_s = 0;  ///< the time that its file has for time 0

  [[nodiscard]] double at(double t_s) const;
};

/// The fleet's total load over time, and who knows it.
struct Load {
  double mw = 0;
  std::optional<std::size_t> known_to;  ///< else it is shared like the units' own loads
  std::optional<Sine> sine;
  std::optional<Bursts> bursts;
  std::optional<Profile> profile;
  bool is_metered = true;  ///< else agents are told only what it is at the start

  /// `base_mw` is `mw`, or what the last load event made of it.
  [[nodiscard]] double at(double t_s, double base_mw) const;
  /// The load at the start, standing still.
  [[nodiscard]] Load at_rest() const {
    return {.mw = at(0, mw), .known_to = known_to, .is_metered = is_metered};
  }
  [[nodiscard]] bool varies() const { return sine || bursts || profile; }
};

}  // namespace merit
