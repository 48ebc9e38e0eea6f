#pragma once

#include "coordinator/input/file/input_file.hpp"
#include "coordinator/input/load/subject.hpp"
#include "coordinator/model/load.hpp"

namespace merit {

struct LoadSeries {
  Profile profile;
  /// The part of the conversion to MW that the first release left to the key `scale`.
  double new_factor = 1;
};

void check_profile_keys(const Value& keys);
bool is_stepped(const Value* interpolation);

/// An operator's export as MW over seconds from the start of the window. `subject` is a load or a
/// supply.
LoadSeries read_load_series(InputFile file, const ReadContext& context,
                            Subject subject = Subject::load);

}  // namespace merit
