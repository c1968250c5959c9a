// The layout of Chronicle Queue's files for the FAST_DAILY roll cycle, without indexes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace pacsim::chronicle {

constexpr std::uint32_t kEndOfFile = 0xC0000000;
constexpr int kSequenceBits = 32;

// Offsets in a segment
constexpr std::size_t kWritePosition = 0x40;
constexpr std::size_t kSequence = 0x48;
constexpr std::size_t kFirstDocument = 0xC8;

// Offsets in the listing, metadata.cq4t
constexpr std::size_t kHighestCycle = 0xB8;
constexpr std::size_t kModCount = 0x100;
constexpr std::size_t kListingBytes = std::size_t{128} * 1024;

void writeSegmentHeader(std::uint8_t* segment);
void writeListing(std::uint8_t* listing);

// A cycle's file is named for the day that many days after 1970-01-01.
std::string segmentName(std::uint32_t cycle);

}  // namespace pacsim::chronicle
