// A control law in C++17 or later, over law.h. The manual's laws.md explains it.
//
//   class Mine {
//    public:
//     explicit Mine(const merit::plugin::Unit& unit);
//     double step(const merit::plugin::Tick& tick);  // returns the set-point in MW
//   };
//   MERIT_LAW(Mine)
#pragma once

#include <merit/law.h>

#include <cmath>
#include <cstring>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace merit::plugin {

/// As a default argument, the line of the call.
struct Source {
  explicit Source(const char* in = __builtin_FILE(), int at = __builtin_LINE())
      : file(in), line(at) {}

  const char* file;
  int line;
};

/// A law may throw anything, but only this knows the line that threw it.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& cause, Source where = Source())
      : std::runtime_error(cause), source(where) {}

  Source source;
};

/// A handle, which a law may copy and keep.
class Unit {
 public:
  explicit Unit(const merit_unit* unit) : unit_(unit) {}

  /// For id, pmin_mw, pmax_mw, initial_mw and seed.
  const merit_unit* operator->() const { return unit_; }
  [[nodiscard]] double cost(double p_mw) const { return unit_->cost(unit_, p_mw); }
  [[nodiscard]] double marginal(double p_mw) const { return unit_->marginal(unit_, p_mw); }
  [[nodiscard]] double supply(double price) const { return unit_->supply(unit_, price); }
  [[nodiscard]] double prox(double y_mw, double q) const { return unit_->prox(unit_, y_mw, q); }

  [[nodiscard]] double parameter(const char* name, double fallback) const {
    for (std::size_t i = 0; i < unit_->parameter_count; ++i) {
      if (std::strcmp(unit_->parameters[i].name, name) == 0) return unit_->parameters[i].value;
    }
    return fallback;
  }
  [[nodiscard]] double parameter(const char* name, Source where = Source()) const {
    const double value = parameter(name, NAN);
    if (std::isnan(value)) throw Error(std::string("it needs algorithm.parameters.") + name, where);
    return value;
  }

 private:
  const merit_unit* unit_;
};

using Neighbour = merit_neighbour;

class Tick {
 public:
  explicit Tick(const merit_tick* tick) : tick_(tick) {}

  /// For number, seconds, load_mw, units, lateness, token and the measurements.
  const merit_tick* operator->() const { return tick_; }
  /// Of all neighbours, alive or not. Each keeps its place `j`.
  [[nodiscard]] std::size_t size() const { return tick_->neighbour_count; }
  const Neighbour& operator[](std::size_t j) const { return *tick_->neighbours[j]; }

  void send(std::initializer_list<double> values, Source where = Source()) const {
    check(tick_->send(tick_, nullptr, values.begin(), values.size()), where);
  }
  void send(const std::vector<double>& values, Source where = Source()) const {
    check(tick_->send(tick_, nullptr, values.data(), values.size()), where);
  }
  void send(std::initializer_list<double> values, const Neighbour& to,
            Source where = Source()) const {
    check(tick_->send(tick_, &to, values.begin(), values.size()), where);
  }
  void send(const std::vector<double>& values, const Neighbour& to, Source where = Source()) const {
    check(tick_->send(tick_, &to, values.data(), values.size()), where);
  }
  void record(const char* name, double value, Source where = Source()) const {
    check(tick_->record(tick_, name, value), where);
  }
  void offer_token(double token, Source where = Source()) const {
    check(tick_->offer_token(tick_, token), where);
  }

 private:
  static void check(const char* objection, Source where) {
    if (objection != nullptr) throw Error(objection, where);
  }

  const merit_tick* tick_;
};

namespace detail {

template <typename Law, typename = void>
inline constexpr unsigned kNeedsOf = 0;
template <typename Law>
inline constexpr unsigned kNeedsOf<Law, std::void_t<decltype(Law::kNeeds)>> = Law::kNeeds;

/// No exception may cross into Merit.
template <typename Work>
auto guarded(const merit_unit* unit, Work work) -> decltype(work()) {
  try {
    return work();
  } catch (const Error& error) {
    unit->fail(unit, error.source.file, error.source.line, error.what());
  } catch (const std::exception& error) {
    unit->fail(unit, nullptr, 0, error.what());
  } catch (...) {
    unit->fail(unit, nullptr, 0, "it threw something that is no std::exception");
  }
  return {};
}

}  // namespace detail

/// The C interface of a class. That may state its needs as `static constexpr unsigned kNeeds`.
template <typename Law>
const merit_law* entry_of() {
  struct Instance {
    const merit_unit* raw;
    Unit unit;
    Law law;
    explicit Instance(const merit_unit* of) : raw(of), unit(of), law(unit) {}
  };
  static const merit_law entry{
      MERIT_LAW_VERSION, detail::kNeedsOf<Law>,
      [](const merit_law* /*law*/, const merit_unit* unit) -> void* {
        return detail::guarded(unit, [&] { return new Instance(unit); });
      },
      [](void* opaque, const merit_tick* raw_tick) {
        auto& instance = *static_cast<Instance*>(opaque);
        Tick tick(raw_tick);
        return detail::guarded(instance.raw, [&]() -> double { return instance.law.step(tick); });
      },
      [](void* opaque) { delete static_cast<Instance*>(opaque); }};
  return &entry;
}

}  // namespace merit::plugin

/// Makes `Class` the law of this library.
#define MERIT_LAW(Class)                              \
  extern "C" const merit_law* merit_law_entry(void) { \
    return merit::plugin::entry_of<Class>();          \
  }
