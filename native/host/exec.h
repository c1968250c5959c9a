#pragma once

#include "pin.H"

namespace host {

// Carries out the program's execve under a new host, if the tool wants that. Returns when the call
// is left to QEMU, which runs the new program natively or reports the failure.
void followExec(ADDRINT path, ADDRINT argv, ADDRINT envp);

}  // namespace host
