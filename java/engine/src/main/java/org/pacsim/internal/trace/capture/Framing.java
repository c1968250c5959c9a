package org.pacsim.internal.trace.capture;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds the documents in a Chronicle Queue file. Captures come from other people and may be cut
 * short, so they are not opened with Chronicle's own reader, which instantiates the classes that a
 * file names and crashes on a mapping past the file's end.
 */
final class Framing {
  /** Where a data document's payload lies. */
  record Frame(long offset, int length) {}

  private final FileChannel channel;
  private final List<Frame> frames = new ArrayList<>();
  private long end;

  Framing(FileChannel channel) throws IOException {
    this.channel = channel;
    long size = channel.size();
    while (end + Integer.BYTES <= size) {
      int word = ByteBuffer.wrap(read(end, Integer.BYTES)).order(ByteOrder.LITTLE_ENDIAN).getInt();
      int length = word & CaptureFormat.LENGTH_MASK;
      long payload = end + Integer.BYTES;
      if (word <= 0 || length > CaptureFormat.MAX_DOCUMENT_BYTES || payload + length > size) {
        break;
      }
      if ((word & CaptureFormat.METADATA) == 0) {
        if (length < CaptureFormat.ENVELOPE_BYTES) {
          break;
        }
        frames.add(new Frame(payload, length));
      }
      end = payload + ((length + 3) & ~3);
    }
  }

  List<Frame> frames() {
    return frames;
  }

  /** Returns the offset after the last whole document. */
  long end() {
    return end;
  }

  byte[] read(long offset, int length) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(length);
    while (buffer.hasRemaining()) {
      if (channel.read(buffer, offset + buffer.position()) < 0) {
        throw new EOFException("the file has shrunk");
      }
    }
    return buffer.array();
  }
}
