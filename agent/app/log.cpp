#include "agent/app/log.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <string>

#include "agent/config/toml.hpp"

namespace merit {
namespace {

std::string json_unit;  // empty unless the log is JSON

void write(spdlog::level::level_enum level, std::string_view message) {
  if (json_unit.empty()) return spdlog::log(level, "{}", message);
  // A TOML string is also a JSON string.
  spdlog::log(level, R"("unit":{},"message":{})", json_unit, toml_text(message));
}

}  // namespace

void open_log(std::string_view unit, bool as_json) {
  spdlog::set_default_logger(std::make_shared<spdlog::logger>(
      std::string(unit), std::make_shared<spdlog::sinks::stderr_sink_mt>()));
  json_unit = as_json ? toml_text(unit) : "";
  spdlog::set_pattern(as_json ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                              : "%Y-%m-%dT%H:%M:%S.%eZ %l unit %n: %v",
                      spdlog::pattern_time_type::utc);
}

void log_info(std::string_view message) {
  write(spdlog::level::info, message);
}

void log_warning(std::string_view message) {
  write(spdlog::level::warn, message);
}

}  // namespace merit
