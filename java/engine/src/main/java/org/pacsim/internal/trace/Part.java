package org.pacsim.internal.trace;

import java.util.function.Supplier;

/** The footprint or the detail of a slice. In a capture it is inflated only if it is read. */
public record Part(Supplier<byte[]> container, int offset, int length) {
  public static Part of(byte[] bytes) {
    return new Part(() -> bytes, 0, bytes.length);
  }

  public ByteReader reader() {
    return new ByteReader(container.get(), offset, length);
  }
}
