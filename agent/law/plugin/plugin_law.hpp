#pragma once

#include <deque>
#include <string>
#include <vector>

#include "agent/law/law.hpp"
#include "agent/law/plugin/plugin_unit.hpp"
#include "agent/model/law_report.hpp"

namespace merit {

/// Runs a law that is written against merit/law.h: a baseline, or a user's in C, C++ or Python.
///
/// Such a law has no carry. It is told its unit's load as that stands, so while a round is open
/// the load of a unit that has just gone is nobody's.
class PluginLaw final : public Law {
 public:
  /// `settings.algorithm.law` must be loaded.
  explicit PluginLaw(const AgentSettings& settings);
  ~PluginLaw() override;

  void hear(std::size_t neighbour, const LawValues& values, const LawList& list) override;
  void step(const LawTick& tick) override;
  void say(std::size_t neighbour, LawValues& values, LawList& list) const override;
  [[nodiscard]] LawReading reading() const override;
  [[nodiscard]] const LawReport& report() const { return report_; }

  void set_limits(Interval limits_mw) override { unit_.set_limits(limits_mw); }
  void add_neighbour(const NeighbourSettings& settings) override;
  void use_links(std::size_t neighbour, bool from, bool to) override;
  void learn_shape(const IslandShape& shape) override { tick_.units = shape.units; }

  [[nodiscard]] double token() const override { return offered_token_; }
  void take_token(double token) override { tick_.token += token; }

 private:
  struct Tie : merit_neighbour {
    std::string name;
    std::vector<double> heard;
    LawList said;
  };

  struct Tick : merit_tick {
    PluginLaw* law = nullptr;
  };

  static PluginLaw& of(const merit_tick* tick) { return *static_cast<const Tick*>(tick)->law; }
  // Each returns what the function of that name in merit_tick does.
  const char* send(const merit_neighbour* to, const double* values, std::size_t count);
  const char* record(std::string_view name, double value);
  const char* offer_token(double token);
  const char* object(std::string cause);
  /// Writes the report's failure, if the law has failed in any way.
  void note_failure();

  PluginUnit unit_;
  const merit_law& entry_;
  void* instance_ = nullptr;
  Tick tick_{};
  std::deque<Tie> ties_;  ///< the law has pointers to them
  std::vector<const merit_neighbour*> neighbours_;
  double setpoint_mw_;
  std::optional<double> price_;
  double offered_token_ = 0;
  std::string objection_;  ///< to the first call that the law got wrong
  LawReport report_;
};

}  // namespace merit
