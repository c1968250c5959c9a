#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "block.h"
#include "os.h"

namespace pacsim {

constexpr std::int64_t kSliceInstructions = 1 << 16;
constexpr std::size_t kSliceSlots = std::size_t{2} * kSliceInstructions;
constexpr std::uint32_t kMaxBlockInstructions = 512;
constexpr std::uint32_t kGatherSlots = 16;
// Only blocks with gathers check for room; others use at most two slots an instruction.
constexpr std::size_t kLogSlots =
    2 * kSliceSlots + std::size_t{2} * kMaxBlockInstructions * kGatherSlots;

// Unused slots hold zero, which stands for an operand that made no access.
struct LogBuffer {
  std::array<Block*, kSliceInstructions + 1> path;
  std::array<std::uint64_t, kLogSlots> accesses;
};

// Its pages are touched only as they are used.
inline LogBuffer* newLogBuffer() {
  void* zeroes = std::calloc(1, sizeof(LogBuffer));
  if (zeroes == nullptr) {
    fail("out of memory");
  }
  return static_cast<LogBuffer*>(zeroes);
}

// What a thread has done since its last slice, raw, so that logging costs it little.
struct SliceLog {
  std::int64_t untilCheck = 0;
  std::uint64_t* blockSlots = nullptr;  // those of the running block
  std::uint64_t* slotsEnd = nullptr;
  Block** pathEnd = nullptr;
  std::int64_t granted = 0;
  LogBuffer* buffer = nullptr;  // held only during a turn
  std::vector<Event> events;
  std::uint64_t spinInstructions = 0;

  void enter(Block* block) {
    *pathEnd++ = block;
    blockSlots = slotsEnd;
    slotsEnd += block->slots;
    untilCheck -= block->instructions;
  }

  std::int64_t instructions() const { return granted - untilCheck; }
  std::ptrdiff_t blocks() const { return pathEnd - buffer->path.data(); }
  std::size_t slots() const { return static_cast<std::size_t>(slotsEnd - buffer->accesses.data()); }
  bool isFull() const { return instructions() >= kSliceInstructions || slots() >= kSliceSlots; }
  Block* lastBlock() const { return blocks() > 0 ? pathEnd[-1] : nullptr; }

  // Asks for a checkpoint at the first block after this many more instructions.
  void checkAfter(std::int64_t budget) {
    granted = instructions() + budget;
    untilCheck = budget;
  }

  void add(EventKind kind, std::uint64_t address = 0, std::uint64_t value = 0) {
    events.push_back({kind, static_cast<std::uint32_t>(instructions()), address, value});
  }

  // Takes back the newest blocks, and returns how many instructions they held.
  std::int64_t drop(std::ptrdiff_t count) {
    const std::int64_t before = instructions();
    std::uint64_t* oldEnd = slotsEnd;
    for (; count > 0; count--) {
      const Block* block = *--pathEnd;
      slotsEnd -= block->slots;
      granted -= block->instructions;
    }
    std::fill(slotsEnd, oldEnd, 0);
    return before - instructions();
  }

  void restartIn(LogBuffer* empty) {
    buffer = empty;
    pathEnd = empty->path.data();
    blockSlots = slotsEnd = empty->accesses.data();
    granted = untilCheck = 0;
  }

  void clear() {
    std::fill(buffer->accesses.data(), slotsEnd, 0);
    events.clear();
    restartIn(buffer);
  }
};

}  // namespace pacsim
