#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "control_page.h"

namespace pacsim {

// Appends documents to a Chronicle Queue in bounded space. A roll cycle is one segment of fixed
// size, and a segment that the engine has finished is renamed and used again, which spares the
// page faults of a new one.
class QueueWriter {
 public:
  QueueWriter(std::string directory, ControlPage& control);

  // Returns room for a document of at most this size, waiting for the engine if the queue is full.
  std::uint8_t* reserve(std::size_t bytes);
  void publish(std::size_t bytes);

 private:
  std::string segmentPath(std::uint32_t cycle) const;
  std::uint8_t*& mappingOf(std::uint32_t cycle);
  std::uint8_t* obtainSegment(const std::string& path);
  void roll();

  std::string directory_;
  ControlPage& control_;
  std::uint8_t* listing_;
  std::vector<std::uint8_t*> mappings_;
  std::uint8_t* segment_ = nullptr;
  std::size_t position_ = 0;
  std::uint64_t sequence_ = 0;
};

}  // namespace pacsim
