package org.pacsim.internal.trace;

import java.util.Arrays;

/** A growing array of bytes and varints. */
public final class ByteWriter {
  private byte[] bytes = new byte[256];
  private int size;

  public ByteWriter put(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
    return this;
  }

  public ByteWriter put(byte[] source, int length) {
    reserve(length);
    System.arraycopy(source, 0, bytes, size, length);
    size += length;
    return this;
  }

  public ByteWriter put(byte[] source) {
    return put(source, source.length);
  }

  public ByteWriter varint(long value) {
    long rest = value;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      put((int) rest | 0x80);
    }
    return put((int) rest);
  }

  public ByteWriter difference(long value) {
    return varint(zigzag(value));
  }

  public static long zigzag(long value) {
    return (value << 1) ^ (value >> 63);
  }

  private void reserve(int more) {
    if (size + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, size + more));
    }
  }

  public int size() {
    return size;
  }

  /** Returns the array itself, of which {@link #size} bytes are in use. */
  public byte[] buffer() {
    return bytes;
  }

  public byte[] toArray() {
    return Arrays.copyOf(bytes, size);
  }

  public void clear() {
    size = 0;
  }
}
