#include "cpu_count.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <string>

#include "os.h"
#include "pin.H"

namespace pacsim {
namespace {

void poke(std::uint64_t address, std::uint64_t value) {
  PIN_SafeCopy(reinterpret_cast<VOID*>(address), &value, sizeof value);
}

// LLVM's OpenMP runtime insists that this agrees with the affinity mask.
std::string cpuInfo(std::uint32_t cores) {
  const std::string count = std::to_string(cores);
  std::string text;
  for (std::uint32_t core = 0; core < cores; core++) {
    const std::string number = std::to_string(core);
    text.append("processor\t: ").append(number).append("\nmodel name\t: pacsim\nphysical id\t: 0");
    text.append("\nsiblings\t: ").append(count).append("\ncore id\t\t: ").append(number);
    text.append("\ncpu cores\t: ").append(count).append("\n\n");
  }
  return text;
}

// Returns what a file should hold instead, or nothing if it does not describe the CPUs.
std::string disguisedContents(std::uint64_t pathAddress, std::uint32_t cores) {
  std::array<char, 40> letters{};
  PIN_SafeCopy(letters.data(), reinterpret_cast<const VOID*>(pathAddress), letters.size() - 1);
  const std::string path = letters.data();
  if (path == "/sys/devices/system/cpu/online" || path == "/sys/devices/system/cpu/possible" ||
      path == "/sys/devices/system/cpu/present") {
    return cores == 1 ? "0\n" : "0-" + std::to_string(cores - 1) + "\n";
  }
  return path == "/proc/cpuinfo" ? cpuInfo(cores) : "";
}

// The tool shares the program's descriptors, so it can put another file behind one.
void replaceFile(std::int64_t descriptor, const std::string& contents) {
  constexpr long kMemfdCreate = 319;
  const long file = contents.empty() ? -1 : syscall(kMemfdCreate, "cpus", 0);
  if (file >= 0) {
    syscall(SYS_pwrite64, file, contents.data(), contents.size(), 0L);
    syscall(SYS_dup2, file, descriptor);
    close(static_cast<int>(file));
  }
}

bool setsAffinity(const Thread::Syscall& call) {
  return call.number == SYS_sched_setaffinity && call.arguments[1] >= sizeof(std::uint64_t);
}

}  // namespace

// Binding a thread to a CPU that the host lacks must not fail, so it is bound to the host's.
void disguiseHostBefore(Thread::Syscall& call) {
  if (setsAffinity(call)) {
    std::array<std::uint64_t, 16> hostCpus{};
    syscall(SYS_sched_getaffinity, 0, sizeof hostCpus, hostCpus.data());
    call.savedAffinity = peek(call.arguments[2], sizeof call.savedAffinity);
    if (call.savedAffinity != 0) {
      poke(call.arguments[2], hostCpus[0] != 0 ? hostCpus[0] : ~std::uint64_t{0});
    }
  }
}

void disguiseHostAfter(const Thread::Syscall& call, std::int64_t result, std::uint32_t cores) {
  if (setsAffinity(call) && call.savedAffinity != 0) {
    poke(call.arguments[2], call.savedAffinity);
  } else if (call.number == SYS_sched_getaffinity) {
    for (std::int64_t offset = 0; offset < result; offset += sizeof(std::uint64_t)) {
      poke(call.arguments[2] + offset, offset == 0 ? ~std::uint64_t{0} >> (64 - cores) : 0);
    }
  } else if (result >= 0 && (call.number == SYS_openat || call.number == SYS_open)) {
    replaceFile(result,
                disguisedContents(call.arguments[call.number == SYS_openat ? 1 : 0], cores));
  }
}

}  // namespace pacsim
