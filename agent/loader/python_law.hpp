#pragma once

#include <memory>

#include "agent/model/law_choice.hpp"

namespace merit {

/// A law in Python, as a plug-in like any other. Runs the file, and throws an InputError if that
/// fails or this host has no Python.
std::shared_ptr<const merit_law> load_python_law(std::shared_ptr<const LawFile> file);

}  // namespace merit
