#pragma once

#include <unistd.h>

#include <cstdio>
#include <string>

namespace host {

// Ends the process with one line and the status that means "pacsim itself failed".
[[noreturn]] inline void fail(const std::string& message) {
  constexpr int kPacsimFailed = 125;
  (void)std::fprintf(stderr, "pacsim: %s\n", message.c_str());
  _exit(kPacsimFailed);
}

}  // namespace host
