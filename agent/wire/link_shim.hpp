#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "agent/core/message.hpp"
#include "agent/model/random.hpp"

namespace merit {

/// What goes wrong with the messages from one agent to another.
struct LinkFaults {
  double loss = 0;   ///< probability
  double burst = 1;  ///< mean number of messages lost in a row; 1 means independent losses
  double delay_s = 0;
  double jitter_s = 0;
  double duplicate = 0;              ///< probability
  double reorder = 0;                ///< probability that later messages overtake this one
  bool cut_state = false;            ///< the link in this direction is cut
  bool cut_acknowledgement = false;  ///< the link in the other direction is cut

  /// That the message after a lost one is lost too.
  [[nodiscard]] double chance_of_losing_another() const;
  bool operator==(const LinkFaults&) const = default;
};

/// Injects faults at the sender. The simulator and the agent process share it, so that a
/// fault means the same in both.
class LinkShim {
 public:
  static constexpr std::size_t kMostTicksOvertaken = 4;

  /// The copies of a message to deliver, each with its delay.
  struct Fate {
    std::size_t copies = 0;
    std::array<std::uint64_t, 2> delay_ticks{};
  };

  void configure(const LinkFaults& faults, std::uint64_t seed);
  [[nodiscard]] const LinkFaults& faults() const { return faults_; }
  [[nodiscard]] bool is_clean() const { return is_clean_; }
  /// Strips what belongs to a cut link from `message`, and draws its fate.
  Fate pass(Message& message, double tick_s);
  /// If it strips nothing, draw_fate() is enough, and the message need not be copied.
  [[nodiscard]] bool strips() const { return faults_.cut_state || faults_.cut_acknowledgement; }
  Fate draw_fate(const Message& message, double tick_s);
  /// How late word of a closed connection comes over such a link, if it comes at all. The dead
  /// can act out no fault, so the survivor's shim stands in.
  [[nodiscard]] std::optional<std::uint64_t> hang_up_ticks(double tick_s) const;

 private:
  bool draw_loss();

  LinkFaults faults_;
  Random random_{0};
  bool is_clean_ = true;
  bool in_burst_ = false;
};

}  // namespace merit
