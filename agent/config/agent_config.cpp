#include "agent/config/agent_config.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include <set>

#include "agent/config/algorithm_keys.hpp"
#include "agent/config/law_keys.hpp"
#include "agent/config/plant_keys.hpp"
#include "agent/config/toml.hpp"
#include "agent/config/unit_keys.hpp"
#include "agent/model/unit_key.hpp"
#include "agent/wire/law_label.hpp"

namespace merit {
namespace {

namespace fs = std::filesystem;

void check_private(const std::string& path) {
  std::error_code ignored;
  // systemd hands a service its credentials with a group bit that only its own user can use.
  const char* credentials = std::getenv("CREDENTIALS_DIRECTORY");
  if (path == "/dev/stdin" ||
      (credentials != nullptr && fs::path(path).parent_path() == credentials))
    return;
  if (fs::is_regular_file(path, ignored) &&
      (fs::status(path, ignored).permissions() & (fs::perms::group_all | fs::perms::others_all)) !=
          fs::perms::none) {
    throw InputError({path},
                     "it holds a secret key, but other users may read it; run chmod 600 on it");
  }
}

void read_security(const Value& root, AgentConfig& config) {
  const Value& table =
      root.table_at("security", {"secret_key_file", "secret_key", "coordinator_key", "plaintext"});
  const Value* file = table.find("secret_key_file");
  const Value* key = table.find("secret_key");
  const Value* plaintext = table.find("plaintext");
  if (int{file != nullptr} + int{key != nullptr} +
          int{plaintext != nullptr && plaintext->boolean()} !=
      1) {
    root.fail("[security] needs one of: secret_key_file, secret_key, or plaintext = true");
  }
  if (file != nullptr) {
    config.secret_key_file = file->text();
    config.keys =
        read_secret_key((fs::path(root.place.file).parent_path() / file->text()).string());
  } else if (key != nullptr) {
    check_private(root.place.file);
    config.keys = KeyPair::from_secret(key->text());
    if (!config.keys) key->fail("must be a secret key: 40 characters of Z85");
  }
  if (const Value* coordinator = table.find("coordinator_key"))
    config.coordinator_key = read_public_key(*coordinator);
}

void read_agents_law(const Value& table, Algorithm& algorithm, Notices& notices) {
  const auto beside_file = [](const Value& name) {
    return (fs::path(name.place.file).parent_path() / name.text()).string();
  };
  if (const Value* name = table.find("law"); name != nullptr && name->text() == "centralized")
    name->fail("cannot be centralized, which has no agents");
  read_law(table, beside_file, algorithm, notices);
  if (!algorithm.law) return;
  LawChoice law = *algorithm.law;
  if (!law.file && law.parameters.empty())
    table.at("law").fail("needs parameters.step, which `merit check` works out for a fleet");
  if (const Value* seed = table.find("seed")) law.seed = seed->whole_number({0, 0x1p63});
  algorithm = under_law(algorithm, std::move(law));
}

Algorithm read_algorithm_table(const Value& root, Notices& notices) {
  const Value& table = root.table_at(
      "algorithm", {"gains", "tuned", "depth", "tick", "silence", "limits", "on_silence", "law",
                    "parameters", "seed", "restore", "horizon", "nominal_hz"});
  Algorithm algorithm = read_algorithm(table, GainMode::negotiated);
  algorithm.on_silence = read_on_silence(table);
  algorithm.regulation.nominal_hz =
      table.number_or("nominal_hz", algorithm.regulation.nominal_hz, kNominalHzRange);
  const Value* tuned = table.find("tuned");
  if ((algorithm.mode == GainMode::automatic) != (tuned != nullptr)) {
    table.fail(
        "takes gains = \"auto\" only together with the 'tuned' gains that `merit init` works "
        "out; a file written by hand can use \"negotiated\"");
  }
  if (tuned != nullptr) {
    algorithm.gains = read_gains(*tuned);
    algorithm.depth = static_cast<unsigned>(table.at("depth").whole_number({0, 1e6}));
  }
  read_agents_law(table, algorithm, notices);
  return algorithm;
}

void read_neighbours(const Value& root, AgentConfig& config) {
  std::set<std::string> ids{config.settings.id};
  std::set<std::string> keys{config.coordinator_key};
  for (const Value& table : root.list_at("neighbour")) {
    table.table({"id", "address", "public_key", "hear", "send"});
    const NeighbourSettings neighbour{table.at("id").name(),
                                      table.number_or("hear", 0, kNotNegative),
                                      table.number_or("send", 0, kNotNegative)};
    check_id(neighbour.id, table.at("id").place);
    if (!ids.insert(neighbour.id).second) table.at("id").fail("is a duplicate, or this unit's own");
    if (neighbour.hear_weight + neighbour.send_weight == 0)
      table.fail("needs a weight: hear, send or both");
    Contact contact{read_address(table.at("address")).text()};
    if (config.keys) {
      contact.public_key = read_public_key(table.at("public_key"));
      if (!keys.insert(contact.public_key).second)
        table.at("public_key").fail("is also another's key");
    }
    config.settings.neighbours.push_back(neighbour);
    config.contacts.push_back(std::move(contact));
  }
}

std::string algorithm_table(const Algorithm& algorithm, const std::string& law_path = "") {
  const Regulation& regulation = algorithm.regulation;
  std::string shared =
      timing_toml(algorithm) + on_silence_toml(algorithm.on_silence) + regulation_toml(regulation);
  if (regulation.nominal_hz != Regulation{}.nominal_hz)
    shared += fmt::format("nominal_hz = {}\n", regulation.nominal_hz);
  if (const auto& law = algorithm.law) {
    return fmt::format("\n[algorithm]\n{}seed = {}\n{}", law_toml(*law, law_path), law->seed,
                       shared);
  }
  std::string gains =
      algorithm.mode == GainMode::fixed ? gains_toml(algorithm.gains) : "\"negotiated\"";
  if (algorithm.mode == GainMode::automatic) {
    gains = fmt::format("\"auto\"\ntuned = {}\ndepth = {}", gains_toml(algorithm.gains),
                        algorithm.depth);
  }
  return "\n[algorithm]\ngains = " + gains + "\n" + shared;
}

std::string security_table(const AgentConfig& config) {
  if (!config.keys) return "\n[security]\nplaintext = true\n";
  std::string text = "\n[security]\n";
  text += config.secret_key_file.empty() ? "secret_key = " + toml_text(config.keys->secret_key)
                                         : "secret_key_file = " + toml_text(config.secret_key_file);
  if (!config.coordinator_key.empty())
    text += "\ncoordinator_key = " + toml_text(config.coordinator_key);
  return text + "\n";
}

}  // namespace

Address read_address(const Value& value) {
  const auto address = Address::parse(value.text());
  if (!address || address->port == 0) value.fail("must be HOST:PORT");
  return *address;
}

std::string read_public_key(const Value& value) {
  if (!is_key(value.text())) value.fail("must be a public key: 40 characters of Z85");
  return value.text();
}

KeyPair read_secret_key(const std::string& path) {
  Notices ignored;
  const Text text = read_text(path, ignored);
  check_private(path);
  auto keys = KeyPair::from_secret(std::string(trimmed(text.content)));
  if (!keys) throw InputError({path}, "this is not a secret key: 40 characters of Z85");
  return std::move(*keys);
}

AgentConfig parse_agent_config(const Text& text, Notices& notices) {
  const Value root = parse_toml(text);
  root.check_format(kAgentFormat);
  root.table({"format", "fleet", "listen", "allow_faults", "initial", "available", "unit",
              "algorithm", "security", "neighbour", "plant"});
  AgentConfig config{.fleet = root.at("fleet").text(), .listen = read_address(root.at("listen"))};
  if (const Value* allowed = root.find("allow_faults")) config.allows_faults = allowed->boolean();
  Unit unit = read_unit(root.at("unit"), notices);
  const double initial_mw = root.number_or("initial", unit.generator.limits_mw().middle());
  config.settings = {std::move(unit.id), std::move(unit.generator), initial_mw, unit.load_mw,
                     read_algorithm_table(root, notices)};
  config.settings.machine = unit.machine;
  if (const Value* profile = root.at("unit").find("pmax_profile"))
    profile->fail("belongs in a scenario, since an agent measures what is available");
  if (const Value* available = root.find("available"))
    config.settings.available_mw = available->number(kNotNegative);
  read_security(root, config);
  read_neighbours(root, config);
  if (const Value* plant = root.find("plant")) {
    const Value* algorithm = root.find("algorithm");
    config.plant = read_plant(*plant, config.settings.generator.limits_mw(),
                              algorithm != nullptr ? *algorithm : root);
  }
  return config;
}

std::string agent_config_toml(const AgentConfig& config) {
  const AgentSettings& settings = config.settings;
  std::string text =
      fmt::format("format = {}\nfleet = {}\nlisten = {}\nallow_faults = {}\ninitial = {}\n",
                  kAgentFormat, toml_text(config.fleet), toml_text(config.listen.text()),
                  config.allows_faults, settings.initial_mw);
  if (settings.available_mw) text += "available = " + toml_number(*settings.available_mw) + "\n";
  text += "\n[unit]\n" +
          unit_toml({settings.id, settings.generator, settings.load_mw, {}, settings.machine});
  text += algorithm_table(settings.algorithm, config.law_path) + security_table(config);
  if (config.plant) text += "\n[plant]\n" + plant_toml(*config.plant);
  for (std::size_t i = 0; i < settings.neighbours.size(); ++i)
    text += neighbour_toml(settings.neighbours[i], config.contacts[i]);
  return text;
}

std::uint64_t settings_digest(const AgentConfig& config) {
  const AgentSettings& settings = config.settings;
  return stable_hash(unit_toml({settings.id, settings.generator, {}, {}, settings.machine}) +
                     algorithm_table(settings.algorithm) + law_label(settings.algorithm) +
                     (config.plant ? plant_toml(*config.plant) : ""));
}

std::string neighbour_toml(const NeighbourSettings& neighbour, const Contact& contact) {
  const std::string text = fmt::format(
      "\n[[neighbour]]\nid = {}\naddress = {}\nhear = {}\nsend = {}\n", toml_text(neighbour.id),
      toml_text(contact.address), neighbour.hear_weight, neighbour.send_weight);
  return text +
         (contact.public_key.empty() ? "" : "public_key = " + toml_text(contact.public_key) + "\n");
}

}  // namespace merit
