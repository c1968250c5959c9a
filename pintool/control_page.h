// The shared page through which the engine steers the tool. ControlPage.java mirrors its layout.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

namespace pacsim {

constexpr std::uint32_t kControlVersion = 1;
constexpr std::uint32_t kNominalCost = 256;

struct ControlPage {
  // Set by the engine before the program starts.
  std::uint32_t version;
  std::uint32_t enginePid;
  std::uint32_t cores;
  std::uint32_t segmentBytes;
  std::uint32_t segmentLimit;

  // Back-pressure: the number of queue segments that the engine has finished. Also a futex.
  std::atomic<std::uint32_t> releasedSegments;

  // The credit. Detail may be left out until a slice has the named flag and starts at or after the
  // given instruction count.
  std::atomic<std::uint64_t> skipUntilBarrier;
  std::atomic<std::uint64_t> skipUntilRound;
  std::atomic<std::uint64_t> skipUntilRoiMark;

  // The tool's place in the stream, kept here so that it survives execve.
  std::uint64_t instructions;
  std::uint32_t threads;
  std::uint32_t blocks;
  std::uint32_t segments;
  std::uint32_t recycledSegments;
  std::uint32_t threadAfterExec;
  std::uint32_t wakes;

  // Pace: what an instruction of thread (id mod 1024) costs in virtual time.
  std::array<std::atomic<std::uint16_t>, 1024> instructionCost;
};

static_assert(offsetof(ControlPage, skipUntilBarrier) == 24);
static_assert(offsetof(ControlPage, instructionCost) == 80);

}  // namespace pacsim
