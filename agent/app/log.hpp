#pragma once

#include <string_view>

// The agent's log, on standard error.
namespace merit {

/// With `as_json`, each line is an object with time, level, unit and message.
void open_log(std::string_view unit, bool as_json);
void log_info(std::string_view message);
void log_warning(std::string_view message);

}  // namespace merit
