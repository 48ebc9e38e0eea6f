#include <fmt/core.h>

#include <filesystem>

#include "agent/config/agent_config.hpp"
#include "agent/config/toml.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/hosts.hpp"
#include "coordinator/input/file/encoding.hpp"
#include "coordinator/input/links/edge_list.hpp"
#include "coordinator/input/links/link_table.hpp"
#include "coordinator/input/load/load_series.hpp"
#include "coordinator/input/losses/loss_table.hpp"
#include "coordinator/input/matpower/matpower.hpp"
#include "coordinator/input/scenario/file_kind.hpp"
#include "coordinator/input/table/table_file.hpp"
#include "coordinator/view/account_output.hpp"

namespace merit {
namespace {

/// Each kind of table, and where a scenario keeps its keys.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kKeyPaths{
    {{"units", "fleet.units"},
     {"machines", "fleet.units"},
     {"links", "fleet.topology"},
     {"losses", "grid.losses"},
     {"load", "load.profile"},
     {"weather", "pmax_profile"}}};

class Inspector {
 public:
  Inspector(const InspectOptions& options, Accounts& accounts, Notices& notices)
      : options_(options), accounts_(accounts), notices_(notices), kind_(options.kind) {}

  void inspect() {
    std::error_code ignored;
    if (!std::filesystem::exists(options_.file, ignored) ||
        std::filesystem::is_directory(options_.file, ignored))
      return inspect_scenario();
    accounts_.push_back({options_.file});
    take_keys();
    InputFile file{options_.file, read_bytes(options_.file)};
    if (kind_.empty()) kind_ = likely_kind(file);
    if (kind_ == "scenario") return inspect_scenario();
    const auto* path = std::find_if(kKeyPaths.begin(), kKeyPaths.end(),
                                    [&](const auto& entry) { return entry.first == kind_; });
    const ReadContext context(keys_, path != kKeyPaths.end() ? std::string(path->second) : "",
                              accounts_.back(), notices_);
    read(unwrapped(std::move(file), {"/generators.csv", "/gen.csv"}, context), context);
  }

 private:
  void inspect_scenario() {
    accounts_.clear();
    read_scenario(options_.file, ScenarioOptions{.settings = options_.settings}.overrides(),
                  notices_, accounts_);
  }

  /// A key may be given by itself, or in full as a message quotes it.
  void take_keys() {
    for (std::string_view setting : options_.settings) {
      for (const auto& [kind, path] : kKeyPaths) {
        if (!setting.starts_with(std::string(path) + ".")) continue;
        setting.remove_prefix(path.size() + 1);
        kind_by_keys_ = kind;
      }
      assign(keys_, setting, "--set");
    }
  }

  [[nodiscard]] std::string likely_kind(InputFile file) const {
    Account account;
    Notices notices;
    // A scenario's keys are for the files that it names.
    const ReadContext trial(is_zip(file.bytes) ? keys_ : no_keys(), "fleet.units", account,
                            notices);
    file = unwrapped(std::move(file), {".toml", "/generators.csv", "/gen.csv"}, trial);
    const FileKind kind = kind_of(file);
    if (kind == FileKind::matpower) return "units";
    if (kind == FileKind::table)
      return kind_by_keys_.empty()
                 ? likely_table(std::move(file), {keys_, "fleet.units", account, notices})
                 : kind_by_keys_;
    const auto has_line = [&](const char* start) {
      return ("\n" + file.bytes.substr(0, 1U << 20U)).find(std::string("\n") + start) !=
             std::string::npos;
    };
    if (has_line("[[host]]")) return "hosts";
    return has_line("listen") && has_line("[unit]") ? "agent" : "scenario";
  }

  static std::string likely_table(InputFile file, const ReadContext& trial) {
    std::string kind = "load";
    const auto judge = [&](const Table& table) {
      // A table of lines has limits and statuses too.
      const bool is_units = holds_units(table, trial) && !find_edge_header(table, trial);
      kind = is_units ? "units" : holds_links(table, trial) ? "links" : "load";
      if (holds_losses(table)) kind = "losses";
      return kind != "load";
    };
    try {
      // The largest matrix has that many rows.
      read_table(std::move(file), trial, judge, judge, kMostColumns + 2);
    } catch (const InputError&) {
      return "load";  // Reading it in earnest says why.
    }
    return kind;
  }

  void read(InputFile file, const ReadContext& context) const {
    if (kind_ == "units" || kind_ == "machines") {
      check_unit_keys(keys_);
      const bool all = kind_ == "machines";
      kind_of(file) == FileKind::matpower
          ? read_case(std::move(file), context, {.ramps = all}).list
          : read_unit_table(std::move(file), context,
                            {.ramps = all, .turbines = all, .may_lack_ramps = true});
    } else if (kind_ == "links") {
      check_link_keys(keys_);
      read_link_table(std::move(file), nullptr, context);
    } else if (kind_ == "load" || kind_ == "weather") {
      check_profile_keys(keys_);
      read_load_series(std::move(file), context, kind_ == "load" ? Subject::load : Subject::supply);
    } else if (kind_ == "losses") {
      check_loss_keys(keys_);
      read_loss_table(std::move(file), nullptr, context);
      context.note("unit", "judged only beside the units, so inspect a scenario that has both");
    } else if (kind_ == "hosts") {
      show_hosts(std::move(file), context);
    } else {
      show_agent(std::move(file), context);
    }
  }

  static void show_hosts(InputFile file, const ReadContext& context) {
    context.account().kind = "a list of hosts";
    const std::vector<LabHost> hosts = parse_hosts(text_in(std::move(file), context));
    context.note("hosts", std::to_string(hosts.size()));
    auto& rows = context.account().first_values = {{"ssh", "address", "first port", "folder"}};
    for (const LabHost& host : std::span(hosts).first(std::min(hosts.size(), kValuesShown)))
      rows.push_back({host.ssh, host.address, std::to_string(host.first_port), host.folder});
  }

  static void show_agent(InputFile file, const ReadContext& context) {
    context.account().kind = "an agent's file";
    const AgentConfig config =
        parse_agent_config(text_in(std::move(file), context), context.notices());
    const AgentSettings& settings = config.settings;
    context.note("listens on", config.listen.text());
    context.note("neighbours", std::to_string(settings.neighbours.size()));
    show_units({{settings.id, settings.generator, settings.load_mw}}, context);
  }

  const InspectOptions& options_;
  Accounts& accounts_;
  Notices& notices_;
  std::string kind_;
  std::string kind_by_keys_;
  Value keys_;
};

}  // namespace

int command_inspect(const InspectOptions& options) {
  Accounts accounts;
  Notices notices;
  std::optional<std::string> refusal;
  try {
    within_memory(accounts, [&] { Inspector(options, accounts, notices).inspect(); });
  } catch (const InputError& error) {
    refusal = error.what();
  }
  std::erase_if(accounts, [](const Account& account) { return account.kind.empty(); });
  fmt::print("{}", options.prints_json ? accounts_json(accounts, notices, refusal)
                                       : accounts_text(accounts));
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  print_notices(notices);
  if (!refusal) return kDone;
  const bool is_doubtful = options.kind.empty() && accounts.size() == 1 &&
                           accounts[0].kind == "a load series" &&
                           refusal->find("found no") != std::string::npos;
  fmt::print(stderr, "merit: {}\n{}", *refusal,
             is_doubtful ? "If it is no load series, say what it is with --as.\n" : "");
  return kBadInput;
}

}  // namespace merit
