package org.pacsim.internal.trace;

import java.util.Arrays;

/** Reads varints from part of an array, and never past its end. */
public final class ByteReader {
  private final byte[] bytes;
  private final int end;
  private int position;

  public ByteReader(byte[] bytes) {
    this(bytes, 0, bytes.length);
  }

  public ByteReader(byte[] bytes, int offset, int length) {
    this.bytes = bytes;
    this.position = offset;
    this.end = offset + length;
  }

  public int remaining() {
    return end - position;
  }

  public int unsignedByte() {
    if (position >= end) {
      throw new DamagedTrace("a record ends too early");
    }
    return bytes[position++] & 0xFF;
  }

  public long varint() {
    int first = unsignedByte();
    if (first < 0x80) {
      return first;
    }
    long value = first & 0x7F;
    for (int shift = 7; shift < Long.SIZE; shift += 7) {
      int next = unsignedByte();
      value |= (long) (next & 0x7F) << shift;
      if (next < 0x80) {
        return value;
      }
    }
    throw new DamagedTrace("a number is too long");
  }

  /** Reads a number from 0 to {@code most}. */
  public int upTo(int most) {
    long value = varint();
    if (value < 0 || value > most) {
      throw new DamagedTrace("a number is out of range");
    }
    return (int) value;
  }

  /** Reads a zigzag-coded difference. */
  public long difference() {
    return unzigzag(varint());
  }

  public static long unzigzag(long value) {
    return (value >>> 1) ^ -(value & 1);
  }

  /** Returns a reader of the next bytes, and moves past them. */
  public ByteReader section(int length) {
    if (length > remaining()) {
      throw new DamagedTrace("a record ends too early");
    }
    position += length;
    return new ByteReader(bytes, position - length, length);
  }

  public byte[] bytes(int length) {
    section(length);
    return Arrays.copyOfRange(bytes, position - length, position);
  }
}
