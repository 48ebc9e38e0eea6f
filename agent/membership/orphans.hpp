#pragma once

#include <optional>
#include <vector>

#include "agent/membership/ledger.hpp"

namespace merit {

/// The loads that a root has found without an owner.
struct Orphans {
  std::vector<UnitKey> adopted;
  // Only in a pooled fleet.
  std::vector<UnitKey> absent;  ///< the adopted, and those that are held
  /// The bases of all owners that are away, if some of them are not in the ledger.
  std::optional<double> estimated_base_mw;

  [[nodiscard]] double adopted_mw(const Ledger& ledger, double scale) const {
    return estimated_base_mw ? scale * *estimated_base_mw : sum_mw(adopted, ledger);
  }
  [[nodiscard]] double absent_mw(const Ledger& ledger, double scale) const {
    return estimated_base_mw ? scale * *estimated_base_mw : sum_mw(absent, ledger);
  }

 private:
  static double sum_mw(const std::vector<UnitKey>& units, const Ledger& ledger) {
    double mw = 0;
    for (const UnitKey unit : units) mw += ledger.find(unit).load.mw;
    return mw;
  }
};

}  // namespace merit
