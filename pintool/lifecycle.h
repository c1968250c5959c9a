#pragma once

#include "pin.H"

namespace pacsim {

// Registers the callbacks for threads, system calls, fork and execve.
void followProgram(REG toolRegister);

}  // namespace pacsim
