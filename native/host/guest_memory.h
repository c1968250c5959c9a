// Reads of the program's memory that cannot fault. Guest and host addresses are the same.
#pragma once

#include <optional>
#include <string>

#include "pin.H"

namespace host {

// Call when the program's mappings change.
void forgetReadablePages();

std::optional<std::string> readGuestString(ADDRINT address);

}  // namespace host
