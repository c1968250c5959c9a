#pragma once

#include "pin.H"

namespace pacsim {

// Registers the callbacks that describe the program's code and insert the analysis calls. The tool
// register holds each thread's Thread.
void instrumentProgram(REG toolRegister);

}  // namespace pacsim
