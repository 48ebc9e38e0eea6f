#pragma once

#include <optional>
#include <vector>

#include "agent/law/dac/dynamics.hpp"
#include "agent/law/dac/pacer.hpp"
#include "agent/law/dac/quickener.hpp"
#include "agent/law/dac/rest.hpp"
#include "agent/law/dac/tuner.hpp"
#include "agent/law/law.hpp"
#include "agent/model/prefetch.hpp"

namespace merit {

/// Cherukuri and Cortés' dac+L∂ over links that come and go. It sends ζ, z, w and its damping.
class DacLaw final : public Law {
 public:
  DacLaw(const AgentSettings& settings, const FleetBounds& own_bounds);

  void hear(std::size_t neighbour, const LawValues& values, const LawList& list) override;
  /// The values just heard were worked out from this unit's newest, as between clocks out of phase.
  void note_prompt(std::size_t neighbour) { ties_[neighbour].is_prompt = true; }
  void step(const LawTick& tick) override;
  void say(std::size_t /*neighbour*/, LawValues& values, LawList& /*list*/) const override {
    values = {said_price_, state_.z, state_.w, tuner_.damping()};
  }
  [[nodiscard]] LawReading reading() const override;

  void set_limits(Interval limits_mw) override;
  void add_neighbour(const NeighbourSettings& settings) override;
  void meet(std::size_t neighbour) override;
  void use_links(std::size_t neighbour, bool from, bool to) override;
  void learn_bounds(const FleetBounds& bounds) override;
  void learn_shape(const IslandShape& shape) override;

  [[nodiscard]] double share_mw(double load_mw) const override {
    return load_mw - token() / gains().nu2;
  }
  [[nodiscard]] double carry_mw() const override { return carry_mw_; }
  void add_carry(double mw) override;
  void note_jump(double mw) override { pacer_.note_jump(mw); }
  [[nodiscard]] double token() const override;
  void take_token(double v) override { add_carry(-v / gains().nu2); }

  /// Whether it has stopped stepping, so that what it says stays the same.
  [[nodiscard]] bool is_resting() const { return rest_.is_on(); }
  /// Ends a rest, so that the neighbours hear at once of something else that has changed.
  void stir() { rest_.end(); }

  // For a caller that has every neighbour's newest values side by side, and need not hand them in.
  /// Whether every link in use counts in full, so that step_on() does what hear() and step() would.
  [[nodiscard]] bool is_plain() const;
  /// aᵢⱼ, or 0 for a link that is out of use.
  [[nodiscard]] double weight_of(std::size_t neighbour) const {
    return ties_[neighbour].is_heard ? tuner_.weight_scale() * ties_[neighbour].hear_weight : 0;
  }
  /// The three are Σ aᵢⱼ times the neighbours' values.
  void step_on(double zeta, double z, double w, const LawTick& tick);
  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] Interval limits_mw() const { return generator_.limits_mw(); }
  [[nodiscard]] bool is_damped() const { return tuner_.damping() > 0; }
  /// Asks the processor to fetch what step_on() will read.
  void prefetch() const { merit::prefetch(this, &generator_.cost()); }
  void prefetch_ties() const { merit::prefetch(ties_.data(), ties_.data() + ties_.size()); }

  // Only under `hold`, which no other law can do. They run for every message.
  /// Returns whether it trades with that neighbour.
  bool write_account(std::size_t neighbour, LinkAccount& account) const {
    const Tie& tie = ties_[neighbour];
    account.opening.reset();
    // The usual case, which is worth a short cut.
    if (tie.is_heard && tie.has_receipt) {
      account.receipt.emplace(tie.w);
      return true;
    }
    account.receipt.reset();
    if (!tie.has_receipt && tie.is_listening) account.opening = tie.receipted_w;
    if (tie.is_heard) account.receipt = tie.w;
    return tie.is_trading();
  }
  void take_account(std::size_t neighbour, const LinkAccount& account) {
    Tie& tie = ties_[neighbour];
    tie.their_opening_w = account.opening;
    if (!account.receipt) return;
    tie.receipted_w = *account.receipt;
    tie.has_receipt = true;
  }

  // Only with lines or losses.
  /// They stand until the next call.
  void set_grid(const Tolls& tolls, const std::optional<LossReading>& losses);
  /// Adds this to every ζ, its own and those that it has heard.
  void shift_prices(double amount);
  void set_easing(const Easing& easing) { easing_ = easing; }
  [[nodiscard]] Give give(double fleet_load_mw) const;

  /// The neighbours with a link in use, in either direction.
  [[nodiscard]] std::uint32_t trading_ties() const { return trading_ties_; }
  [[nodiscard]] const Gains& gains() const { return tuner_.base_gains(); }
  /// What a neighbour's links have put into the carry since it was met.
  [[nodiscard]] double frozen_mw(std::size_t neighbour) const { return ties_[neighbour].frozen_mw; }
  /// The median w of the neighbours, since the unit that knows the load has one far from all
  /// others.
  [[nodiscard]] std::optional<double> typical_w() const;
  /// Changes no v if every unit does the same.
  void shift_w(double amount) { state_.w += amount; }

 private:
  /// The links to and from one neighbour.
  struct Tie {
    double hear_weight = 0;
    double send_weight = 0;
    bool has_spoken = false;
    bool was_heard = false;    ///< its link has been in use, so it is no joiner
    bool is_entering = false;  ///< comes into use with its next values
    bool is_heard = false;
    bool is_listening = false;
    bool has_receipt = false;
    bool is_prompt = false;
    double zeta = 0;
    double z = 0;
    double w = 0;
    double ease = 1;  ///< the part of its weight that counts for prices so far
    double age = 0;   ///< of its values, in steps of h
    double frozen_mw = 0;
    std::optional<double> their_opening_w;
    double receipted_w =
        0;  ///< the newest w of this unit's that the neighbour has used, or will first use

    [[nodiscard]] bool is_trading() const { return is_entering || is_heard || is_listening; }
  };

  /// Call when a link has come into use or gone out of it.
  void weigh_links();
  [[nodiscard]] Neighbourhood neighbourhood() const;
  void take_step(const Neighbourhood& heard, const LawTick& tick);
  [[nodiscard]] std::optional<double> median_of(double Tie::*field, bool Tie::*counts) const;
  [[nodiscard]] double mw_of(double weighted_w) const {
    return tuner_.weight_scale() * weighted_w / gains().nu2;
  }
  /// What the links in use with one neighbour bring to the share.
  [[nodiscard]] double term_mw(const Tie& tie) const;
  /// Puts the change from `before_mw` into the carry, so that v does not jump.
  void freeze(Tie& tie, double before_mw);
  [[nodiscard]] State move_alone(const Neighbourhood& heard, double load_mw) const;
  void move(const Neighbourhood& heard, const LawTick& tick);

  // What every step reads comes first, so that it lies in few cache lines.
  State state_;
  double said_price_;
  double carry_mw_ = 0;
  double h_ = 0;
  double v_ = 0;  ///< as the last step used it, with the carry added since
  double d_ = 0;
  double s_ = 0;
  double listening_share_ = 1;  ///< of the weight of all its listeners, the part that counts
  double loss_share_mw_ = 0;
  double lag_ticks_ = 0;
  double mw_per_z_ = 0;
  bool has_traded_ = false;
  bool has_tariff_ = false;
  bool keeps_accounts_;
  std::uint32_t trading_ties_ = 0;
  Quickener quickener_;
  Rest rest_;
  Pacer pacer_;
  Tuner tuner_;
  Generator generator_;

  std::vector<Tie> ties_;
  Tariff tariff_;
  Easing easing_;
  double hop_ticks_ = 1;
  double prox_length_ = 0;  ///< hκd of the last step, before any easing
};

}  // namespace merit
