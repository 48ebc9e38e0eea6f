#include "coordinator/deployment/record_store.hpp"

#include <fmt/core.h>

#include "agent/config/toml.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/input/scenario/event_keys.hpp"
#include "coordinator/input/scenario/scenario_reader.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"

namespace merit {
namespace {

std::filesystem::path record_path(const std::filesystem::path& folder) {
  return record_folder(folder) / "record.toml";
}

/// What the first release kept instead. The next edit replaces it.
std::filesystem::path first_release_path(const std::filesystem::path& folder) {
  return folder / "state.toml";
}

Record read_first_release(const Deployment& deployment) {
  const Scenario& fleet = deployment.at_rest;
  Notices ignored;
  const Scenario state = read_scenario(first_release_path(deployment.folder), {}, ignored, &fleet);
  Record record;
  // It noted the whole load, with the part that plants report.
  if (!fleet.has_metered_load()) record.load_mw = state.load.mw;
  for (const Event& event : state.events) record.faults.apply(event);
  return record;
}

Record parse_record(const Text& text, const Scenario& fleet) {
  const Value root = parse_toml(text);
  root.check_format(kRecordFormat);
  root.table({"format", "down", "load_mw", "playing", "events_so_far", "asked", "after_play",
              "recent", "bus"});
  const UnitIndex index(fleet.units);
  const EventReader reader(fleet, index);
  Record record{.is_down = root.at("down").boolean()};
  if (const Value* load = root.find("load_mw")) record.load_mw = load->number();
  for (const Value& table : root.list_at("bus"))
    record.buses.extra_mw[index.find(table.at("unit"))] = table.at("extra_mw").number();
  for (const Value& table : root.list_at("asked")) record.apply(reader.read_event(table));
  if (const Value* playing = root.find("playing"); playing != nullptr && playing->boolean()) {
    StandingFaults& faults = record.faults_after_play.emplace();
    for (const Value& table : root.list_at("after_play")) faults.apply(reader.read_event(table));
  }
  record.events_so_far = root.at("events_so_far").whole_number();
  record.recent.clear();
  for (const Value& table : root.list_at("recent"))
    record.recent.push_back(reader.read_event(table));
  return record;
}

std::string record_toml(const Record& record, const Scenario& scenario) {
  std::string text = fmt::format(
      "# What has been asked of this deployment. The commands of `merit` keep it.\n"
      "format = {}\ndown = {}\nevents_so_far = {}\n",
      kRecordFormat, record.is_down, record.events_so_far);
  if (record.load_mw) text += "load_mw = " + toml_number(*record.load_mw) + "\n";
  if (record.faults_after_play) text += "playing = true\n";
  for (const auto& [unit, mw] : record.buses.extra_mw)
    text += fmt::format("\n[[bus]]\nunit = {}\nextra_mw = {}\n", toml_text(scenario.units[unit].id),
                        toml_number(mw));
  const auto add = [&](std::string_view key, const std::vector<Event>& events) {
    for (const Event& event : events)
      text += fmt::format("\n[[{}]]\n{}", key, event_toml(scenario, event));
  };
  add("asked", record.standing_events(scenario.graph));
  if (const auto& faults = record.faults_after_play)
    add("after_play", faults->as_events(scenario.graph));
  add("recent", record.recent);
  return text;
}

void write_record(const std::filesystem::path& folder, const std::string& text, Sync sync) {
  write_file(record_path(folder), text, Access::shared, sync);
  give_to_folders_owner(record_path(folder));
  std::error_code ignored;
  std::filesystem::remove(first_release_path(folder), ignored);
}

}  // namespace

const Record& RecordStore::read() {
  const std::filesystem::path& folder = deployment_.folder;
  const auto old_text = content_if_any(first_release_path(folder));
  const auto text = old_text ? old_text : content_if_any(record_path(folder));
  if (text == text_) return record_;
  try {
    if (!text) record_ = {};
    if (old_text) record_ = read_first_release(deployment_);
    if (text && !old_text)
      record_ = parse_record({record_path(folder).string(), *text}, deployment_.at_rest);
  } catch (const InputError& error) {
    throw InputError({error.what()}, deployment_.command("down") + " starts a new record");
  }
  text_ = text;
  return record_;
}

const Record& RecordStore::edit(const std::function<void(Record&)>& change, Sync sync) {
  const FileLock lock = lock_files(deployment_.folder);
  Record record = read();
  change(record);
  std::string text = record_toml(record, deployment_.scenario);
  if (text != text_) write_record(deployment_.folder, text, sync);
  text_ = std::move(text);
  return record_ = std::move(record);
}

void record_as_down(const std::filesystem::path& folder) {
  const FileLock lock = lock_files(folder);
  write_record(folder, record_toml({.is_down = true}, {}), Sync::to_disk);
}

bool is_recorded_as_down(const std::filesystem::path& folder) {
  return !std::filesystem::exists(first_release_path(folder)) &&
         content_if_any(record_path(folder)) == record_toml({.is_down = true}, {});
}

}  // namespace merit
