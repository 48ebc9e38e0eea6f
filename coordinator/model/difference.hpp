#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace merit {

enum class DifferenceKind : std::uint8_t {
  stopped,        ///< it should run, but has no process
  not_answering,  ///< it has a process, which says nothing
  unreachable,    ///< its host cannot be asked
  member,         ///< it answers, but is in the fleet and should be out, or the other way round
  load,
  faults,
  neighbours,
  link,  ///< two agents cannot hear each other, and no injected fault explains it
  plant,
  settings,  ///< the files and the agent disagree
  first_release,
  law,    ///< it has failed at a unit, which has left
  error,  ///< any other reason for which a command failed
};

constexpr std::string_view name_of(DifferenceKind kind) {
  constexpr std::array<std::string_view, 13> kNames{
      "stopped", "not answering", "unreachable", "member",        "load", "faults", "neighbours",
      "link",    "plant",         "settings",    "first release", "law",  "error"};
  return kNames[static_cast<std::size_t>(kind)];
}

/// One way in which a deployment is not as it was asked to be.
struct Difference {
  DifferenceKind kind = DifferenceKind::error;
  std::string unit;  ///< its id; empty for the whole fleet
  std::string what;
  std::string advice;  ///< what to try

  [[nodiscard]] std::string text() const { return advice.empty() ? what : what + "; " + advice; }
};

using Differences = std::vector<Difference>;

/// A command did not see its effect. Programs print it and exit with status 1.
class Failure : public std::runtime_error {
 public:
  Failure(const std::string& summary, Differences causes)
      : std::runtime_error(summary), causes_(std::move(causes)) {}

  [[nodiscard]] const Differences& causes() const { return causes_; }

 private:
  Differences causes_;
};

/// None, unless it is a Failure.
inline Differences causes_of(const std::exception& error) {
  const auto* failure = dynamic_cast<const Failure*>(&error);
  return failure != nullptr ? failure->causes() : Differences();
}

}  // namespace merit
