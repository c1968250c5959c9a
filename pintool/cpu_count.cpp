#include "cpu_count.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <string>

#include "os.h"
#include "pin.H"

namespace pacsim {
namespace {

void poke(std::uint64_t address, std::uint64_t value) {
  PIN_SafeCopy(reinterpret_cast<VOID*>(address), &value, sizeof value);
}

bool isCpuList(std::uint64_t pathAddress) {
  std::array<char, 40> path{};
  PIN_SafeCopy(path.data(), reinterpret_cast<const VOID*>(pathAddress), path.size() - 1);
  return std::strcmp(path.data(), "/sys/devices/system/cpu/online") == 0 ||
         std::strcmp(path.data(), "/sys/devices/system/cpu/possible") == 0 ||
         std::strcmp(path.data(), "/sys/devices/system/cpu/present") == 0;
}

// The tool shares the program's descriptors, so it can put another file behind one.
void replaceWithCpuList(std::int64_t descriptor, std::uint32_t cores) {
  constexpr long kMemfdCreate = 319;
  const std::string list = cores == 1 ? "0\n" : "0-" + std::to_string(cores - 1) + "\n";
  const long file = syscall(kMemfdCreate, "cpus", 0);
  if (file >= 0) {
    syscall(SYS_pwrite64, file, list.data(), list.size(), 0L);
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
  } else if (result >= 0 && ((call.number == SYS_openat && isCpuList(call.arguments[1])) ||
                             (call.number == SYS_open && isCpuList(call.arguments[0])))) {
    replaceWithCpuList(result, cores);
  }
}

}  // namespace pacsim
