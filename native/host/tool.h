// The loaded tool: its callbacks, and the command line that started it.
#pragma once

#include <string>
#include <vector>

#include "pin.H"

namespace host {

template <typename Function>
struct Callback {
  Function* function = nullptr;
  void* value = nullptr;

  template <typename... Arguments>
  void operator()(Arguments... arguments) const {
    if (function != nullptr) {
      function(arguments..., value);
    }
  }
};

struct Tool {
  std::string launcher;
  std::vector<std::string> command;  // the tool's path, then its knobs
  Callback<void(TRACE, void*)> instrument;
  Callback<void(IMG, void*)> imageLoaded;
  Callback<void(IMG, void*)> imageUnloaded;
  Callback<void(THREADID, CONTEXT*, INT32, void*)> threadStarted;
  Callback<void(THREADID, CONTEXT*, SYSCALL_STANDARD, void*)> syscallEntered;
  Callback<void(THREADID, CONTEXT*, SYSCALL_STANDARD, void*)> syscallReturned;
  Callback<void(THREADID, const CONTEXT*, void*)> forkedChild;
  Callback<bool(CHILD_PROCESS, void*)> followExec;
};

Tool& tool();

// Runs the tool's main until it calls PIN_StartProgram.
void startTool();

}  // namespace host
