#include "coordinator/cli/operation.hpp"

#include <fmt/core.h>

#include "coordinator/deployment/locks.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/view/outcome.hpp"

namespace merit {

int operate(std::string_view command, bool prints_json, const std::function<int()>& work) {
  const auto report_failure = [&](const std::exception& error, const Differences& causes,
                                  int status) {
    if (prints_json) fmt::print("{}", outcome_json({command, false, error.what(), {}, causes}));
    fmt::print(stderr, "merit: {}\n{}", error.what(), differences_text(causes));
    return status;
  };
  try {
    return work();
  } catch (const Failure& failure) {
    return report_failure(failure, failure.causes(), kFailed);
  } catch (const InputError& error) {
    return report_failure(error, {}, kBadInput);
  } catch (const std::exception& error) {
    return report_failure(error, {}, kFailed);
  }
}

int report_done(std::string_view command, bool prints_json, const std::string& message,
                const Notices& notices, const Differences& differences) {
  fmt::print("{}", prints_json ? outcome_json({command, true, message, notices, differences})
                               : message + "\n");
  Notices warnings = notices;
  for (const Difference& difference : differences) warnings.push_back(difference.text());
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
