// Apart from pin.H, whose register names clash with those of <csignal>.
#pragma once

namespace host {

// Starts a thread that is not the program's, and returns whether that worked.
bool startOwnThread(void (*function)(void*), void* argument);

}  // namespace host
