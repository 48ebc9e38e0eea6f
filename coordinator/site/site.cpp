#include "coordinator/site/site.hpp"

namespace merit {
namespace {

/// Sees no process, so every event is acted out by orders to the agents.
class InsideSite final : public Site {
 public:
  explicit InsideSite(const Deployment& deployment) : deployment_(deployment) {}

  void prepare(const Units& /*units*/) override {}
  Survey act(Act /*act*/, const Units& units) override {
    Survey survey;
    for (const std::size_t unit : units) survey[unit] = {ProcessState::foreign};
    return survey;
  }
  std::map<std::size_t, std::string> logs(const Units& /*units*/, unsigned /*lines*/) override {
    return {};
  }
  std::optional<std::string> other_owner() override { return std::nullopt; }
  Roster roster() override {
    Roster roster{deployment_.fleet, deployment_.keys, {}};
    for (const Seat& seat : deployment_.seats) roster.contacts.push_back(seat.contact);
    return roster;
  }

 private:
  const Deployment& deployment_;
};

}  // namespace

std::unique_ptr<Site> site_of(const Deployment& deployment, const SiteOptions& options) {
  if (options.is_inside) return std::make_unique<InsideSite>(deployment);
  return deployment.venue == Venue::compose ? compose_site(deployment, options)
                                            : shell_site(deployment);
}

Difference out_of_reach(const Deployment& deployment, std::size_t unit, const Sighting& seen) {
  return {DifferenceKind::unreachable, deployment.seats[unit].id,
          deployment.describe(unit) + " is unreachable: " + seen.trouble,
          "it may still run; mend the connection, and try again"};
}

unsigned await_seconds(const Deployment& deployment) {
  return 60 + static_cast<unsigned>(deployment.seats.size()) / 2;
}

bool is_twin_folder(const Deployment& deployment, const std::filesystem::path& folder) {
  std::error_code ignored;
  try {
    return !std::filesystem::equivalent(folder, deployment.folder, ignored) &&
           Deployment::open_layout(folder).fleet == deployment.fleet;
  } catch (const std::runtime_error&) {
    // The folder was moved, or belongs to somebody else.
    return false;
  }
}

}  // namespace merit
