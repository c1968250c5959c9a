#pragma once

#include <cstdint>

namespace pacsim {

constexpr std::size_t kMaxVarintBytes = 10;

inline std::uint8_t* putVarint(std::uint8_t* out, std::uint64_t value) {
  while (value >= 0x80) {
    *out++ = static_cast<std::uint8_t>(value | 0x80);
    value >>= 7;
  }
  *out++ = static_cast<std::uint8_t>(value);
  return out;
}

// Maps differences near zero, of either sign, to small numbers.
inline std::uint64_t zigzag(std::uint64_t difference) {
  return (difference << 1) ^
         static_cast<std::uint64_t>(static_cast<std::int64_t>(difference) >> 63);
}

}  // namespace pacsim
