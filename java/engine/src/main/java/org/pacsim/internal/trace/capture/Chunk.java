package org.pacsim.internal.trace.capture;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.pacsim.internal.trace.ByteReader;
import org.pacsim.internal.trace.DamagedTrace;
import org.pacsim.internal.trace.Part;
import org.pacsim.internal.trace.Slice;
import org.pacsim.internal.trace.StreamParser;

/** A run of slices from a capture, whose parts are inflated only when they are read. */
final class Chunk {
  static final int HEAD_BYTES = 30;

  final long position;
  final long instructions;
  private final Inflater[] parts = new Inflater[CaptureFormat.PARTS];

  private static final class Inflater implements Supplier<byte[]> {
    final int size;
    private byte[] bytes;
    private boolean inflated;

    Inflater(ByteReader in) {
      size = in.upTo(CaptureFormat.MAX_DOCUMENT_BYTES);
      bytes = in.bytes(in.upTo(in.remaining()));
    }

    @Override
    public synchronized byte[] get() {
      if (!inflated) {
        byte[] whole = new byte[size];
        if (inflate(whole) != size) {
          throw new DamagedTrace("a chunk cannot be decompressed");
        }
        bytes = whole;
        inflated = true;
      }
      return bytes;
    }

    private long inflate(byte[] whole) {
      try {
        return Zstd.decompressByteArray(whole, 0, size, bytes, 0, bytes.length);
      } catch (ZstdException e) {
        return -1;
      }
    }
  }

  Chunk(ByteReader in) {
    position = in.varint();
    instructions = in.varint();
    Arrays.setAll(parts, part -> new Inflater(in));
  }

  /** Looks at the first {@link #HEAD_BYTES} of a chunk. */
  static boolean hasBlocks(ByteReader head) {
    head.varint();
    head.varint();
    return head.varint() != 0;
  }

  void addBlocksTo(StreamParser parser) {
    for (ByteReader in = new ByteReader(parts[CaptureFormat.BLOCKS].get()); in.remaining() > 0; ) {
      parser.addBlock(in);
    }
  }

  /** A slice's number is its chunk's above its place in the chunk. */
  List<Slice> slices(StreamParser parser, int index) {
    Inflater footprints = parts[CaptureFormat.FOOTPRINTS];
    Inflater details = parts[CaptureFormat.DETAILS];
    List<Slice> slices = new ArrayList<>();
    int footprintOffset = 0;
    int detailOffset = 0;
    parser.moveTo(position, (long) index << Integer.SIZE);
    for (ByteReader in = new ByteReader(parts[CaptureFormat.PROFILES].get());
        in.remaining() > 0; ) {
      int profileLength = in.upTo(in.remaining());
      Part footprint =
          new Part(footprints, footprintOffset, in.upTo(footprints.size - footprintOffset));
      Part detail = new Part(details, detailOffset, in.upTo(details.size - detailOffset));
      slices.add(parser.slice(in.section(profileLength), footprint, detail));
      footprintOffset += footprint.length();
      detailOffset += detail.length();
    }
    if (parser.position() != position + instructions) {
      throw new DamagedTrace("a chunk's slices do not add up");
    }
    return slices;
  }
}
