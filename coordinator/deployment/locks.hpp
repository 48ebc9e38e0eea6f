#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "coordinator/system/file_lock.hpp"

// How the commands on one deployment keep out of each other's way. Each takes its folder.
namespace merit {

/// Holds the record and the locks. Nothing else is written by the testbed's own coordinator.
std::filesystem::path record_folder(const std::filesystem::path& folder);

/// Held for a moment, while the record or the deployment's files are written.
FileLock lock_files(const std::filesystem::path& folder);

/// Held by a command for as long as it changes the fleet, so that commands take turns.
std::optional<FileLock> try_turn(const std::filesystem::path& folder,
                                 std::chrono::duration<double> patience);
/// Says so if it has to wait, and throws if that takes too long.
FileLock take_turn(const std::filesystem::path& folder);

/// A claim is held by a command that will undo what it did, as `play` and a pause do. What is in
/// the record without its claim was left by a command that died, and the next one undoes it.
std::optional<FileLock> try_claim(const std::filesystem::path& folder, std::string_view name);
bool is_claimed(const std::filesystem::path& folder, std::string_view name);

inline constexpr std::string_view kPlayClaim = "play";

}  // namespace merit
