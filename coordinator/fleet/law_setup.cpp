#include "coordinator/fleet/law_setup.hpp"

#include "agent/config/law_keys.hpp"
#include "agent/loader/loader.hpp"
#include "coordinator/analysis/law_fit.hpp"
#include "coordinator/system/files.hpp"

namespace merit {

void ready_law(Scenario& scenario, const Place& place) {
  load_law(scenario.algorithm);
  if (const std::string objection = objection_to_law(scenario); !objection.empty())
    throw InputError(place, objection);
  give_default_step(scenario);
}

void carry_law(const Algorithm& algorithm, const std::filesystem::path& folder) {
  if (!algorithm.law || !algorithm.law->file) return;
  const std::filesystem::path copy = folder / carried_path(*algorithm.law);
  std::error_code ignored;
  // The user may have edited it since it was read.
  if (std::filesystem::equivalent(copy, algorithm.law->file->path, ignored)) return;
  prepare_folder(copy.parent_path());
  write_file(copy, algorithm.law->file->code);
}

void check_room_for_law(const Algorithm& algorithm, const std::filesystem::path& folder) {
  if (!algorithm.law || !algorithm.law->file || content_if_any(folder / "resolved.toml")) return;
  const std::filesystem::path copy = folder / carried_path(*algorithm.law);
  std::error_code ignored;
  if (content_if_any(copy).value_or(algorithm.law->file->code) != algorithm.law->file->code &&
      !std::filesystem::equivalent(copy, algorithm.law->file->path, ignored))
    throw InputError({copy},
                     "the results' copy of the law would replace this; choose another --out");
}

}  // namespace merit
