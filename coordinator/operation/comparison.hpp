#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "coordinator/operation/attachment.hpp"

namespace merit {

/// A difference between the record and the fleet, with the orders that would close it.
struct Gap {
  enum class Remedy : std::uint8_t {
    plain,
    blind,       ///< the agents cannot show its effect, so their confirmation must do
    needs_turn,  ///< it lets in a new agent, which another command may be holding back
    revives      ///< it brings back a unit that was put out behind the record's back
  };

  Difference difference;  ///< its `what` is empty if there is nothing to tell
  std::optional<std::size_t> unit;
  std::optional<std::size_t> other;  ///< the far end of a link
  std::vector<std::pair<std::size_t, Order>> orders;
  Remedy remedy = Remedy::plain;
};

/// Every gap that is seen now. An agent's orders must be sent in the order in which they come.
std::vector<Gap> compare(Attachment& attached, const Record& record);

/// Why a unit does not answer, in the words for its case.
Difference silence_of(Attachment& attached, std::size_t unit);

}  // namespace merit
