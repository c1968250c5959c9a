#include "chronicle_files.h"

#include <array>
#include <cstring>

namespace pacsim::chronicle {
namespace {

// Writes Chronicle's binary wire format.
class Wire {
 public:
  explicit Wire(std::uint8_t* start) : start_(start), next_(start) {}

  template <typename Body>
  void document(std::uint32_t flags, Body body) {
    withLength(flags, body);
    padTo(4, 0, 0);
  }

  template <typename Body>
  void object(const std::string& type, Body body) {
    typeName(type);
    put(kNested, 1);
    withLength(0, body);
  }

  Wire& event(const std::string& name) { return put(kEventName, 1).put(name.size(), 1).raw(name); }
  Wire& field(const std::string& name) { return put(kFieldName + name.size(), 1).raw(name); }
  Wire& text(const std::string& value) { return put(kString + value.size(), 1).raw(value); }
  Wire& typeName(const std::string& name) { return put(kType, 1).put(name.size(), 1).raw(name); }
  void int8(std::uint64_t value) { put(kInt8, 1).put(value, 1); }
  void int16(std::uint64_t value) { put(kInt16, 1).put(value, 2); }
  void int32(std::uint64_t value) { put(kInt32, 1).put(value, 4); }

  // Values that are updated in place must be aligned.
  void zeroLong() { padTo(8, 7, kPadding).put(kInt64, 1).put(0, 8); }
  void twoZeroLongs() {
    padTo(8, 7, kPadding).put(kLongs, 1).put(2, 8).put(2, 8).put(0, 8).put(0, 8);
  }

 private:
  enum Code : std::uint8_t {
    kNested = 0x82,
    kLongs = 0x8D,
    kPadding = 0x8F,
    kInt8 = 0xA1,
    kInt16 = 0xA5,
    kInt32 = 0xA6,
    kInt64 = 0xA7,
    kType = 0xB6,
    kEventName = 0xB9,
    kFieldName = 0xC0,
    kString = 0xE0
  };

  Wire& put(std::uint64_t value, std::size_t bytes) {
    std::memcpy(next_, &value, bytes);
    next_ += bytes;
    return *this;
  }

  Wire& raw(const std::string& letters) {
    next_ += letters.copy(reinterpret_cast<char*>(next_), letters.size());
    return *this;
  }

  Wire& padTo(std::ptrdiff_t modulus, std::ptrdiff_t remainder, std::uint8_t filler) {
    while ((next_ - start_) % modulus != remainder) {
      put(filler, 1);
    }
    return *this;
  }

  template <typename Body>
  void withLength(std::uint32_t flags, Body body) {
    std::uint8_t* word = next_;
    put(0, 4);
    body();
    const std::uint32_t length = static_cast<std::uint32_t>(next_ - word - 4) | flags;
    std::memcpy(word, &length, sizeof length);
  }

  std::uint8_t* start_;
  std::uint8_t* next_;
};

constexpr std::uint32_t kMetadata = 1U << 30;

}  // namespace

void writeSegmentHeader(std::uint8_t* segment) {
  Wire wire(segment);
  wire.document(kMetadata, [&] {
    wire.event("header").object("SCQStore", [&] {
      wire.field("writePosition").twoZeroLongs();
      wire.field("indexing").object("SCQSIndexing", [&] {
        wire.field("indexCount").int16(4096);
        wire.field("indexSpacing").int16(256);
        wire.field("index2Index").zeroLong();
        wire.field("lastIndex").zeroLong();
      });
      wire.field("dataFormat").int8(1);
    });
  });
  std::memset(segment + kFirstDocument, 0, sizeof(std::uint32_t));
}

void writeListing(std::uint8_t* listing) {
  constexpr std::uint64_t kMillisecondsPerDay = 86400000;
  Wire wire(listing);
  wire.document(kMetadata, [&] {
    wire.event("header").object("STStore", [&] {
      wire.field("wireType").typeName("WireType").text("BINARY_LIGHT");
      wire.field("metadata").object("SCQMeta", [&] {
        wire.field("roll").object("SCQSRoll", [&] {
          wire.field("length").int32(kMillisecondsPerDay);
          wire.field("format").text("yyyyMMdd'F'");
          wire.field("epoch").int8(0);
        });
        wire.field("sourceId").int8(0);
      });
    });
  });
  for (const char* name : {"listing.highestCycle", "listing.lowestCycle", "listing.modCount"}) {
    wire.document(0, [&] { wire.event(name).zeroLong(); });
  }
}

std::string segmentName(std::uint32_t cycle) {
  std::uint32_t day = cycle;
  for (std::uint32_t year = 1970;; year++) {
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    const std::array<std::uint32_t, 12> lengths = {
        31, leap ? 29U : 28U, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    for (std::uint32_t month = 0; month < lengths.size(); day -= lengths[month++]) {
      if (day < lengths[month]) {
        return std::to_string((year * 100 + month + 1) * 100 + day + 1) + "F.cq4";
      }
    }
  }
}

}  // namespace pacsim::chronicle
