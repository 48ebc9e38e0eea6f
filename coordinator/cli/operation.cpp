#include "coordinator/cli/operation.hpp"

#include <fmt/core.h>

#include "coordinator/deployment/locks.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/view/outcome.hpp"

namespace merit {

int report_failure(const CommandOutcome& outcome, bool prints_json) {
  if (prints_json) fmt::print("{}", outcome_json(outcome));
  print_notices(outcome.notices);
  fmt::print(stderr, "merit: {}\n{}", outcome.message, differences_text(outcome.differences));
  return kFailed;
}

int operate(std::string_view command, bool prints_json, const std::function<int()>& work) {
  try {
    return work();
  } catch (const InputError& error) {
    report_failure({command, false, error.what()}, prints_json);
    return kBadInput;
  } catch (const std::exception& error) {
    return report_failure({command, false, error.what(), {}, causes_of(error)}, prints_json);
  }
}

int report_done(std::string_view command, bool prints_json, const std::string& message,
                const Notices& notices, const Differences& differences) {
  fmt::print("{}", prints_json ? outcome_json({command, true, message, notices, differences})
                               : message + "\n");
  Notices warnings = notices;
  for (const Difference& difference : differences) {
    std::erase(warnings, difference.what);
    warnings.push_back(difference.text());
  }
  print_notices(warnings);
  return kDone;
}

Differences lasting_differences(Attachment& attached) {
  Differences differences = differences_of(attached);
  std::erase_if(differences, [](const Difference& one) {
    return one.kind == DifferenceKind::link || one.kind == DifferenceKind::load ||
           one.kind == DifferenceKind::first_release;
  });
  return differences;
}

AttachOptions attach_options(const DeploymentOptions& options) {
  return {{options.base_image, options.with_coordinator, options.is_inside}, options.adopts};
}

FileLock begin_turn(const DeploymentOptions& options) {
  require_deployment(options.folder);
  catch_interrupts();
  return take_turn(options.folder);
}

}  // namespace merit
