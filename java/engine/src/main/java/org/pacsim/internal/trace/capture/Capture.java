package org.pacsim.internal.trace.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.trace.ByteReader;
import org.pacsim.internal.trace.Ending;
import org.pacsim.internal.trace.TraceSource;

/** A recorded run, open for reading. Any number of threads may replay it at once. */
public final class Capture implements AutoCloseable {
  private static final int MAX_CORES = 64;

  private final Path path;
  private final FileChannel channel;
  private final Framing framing;
  private final Fields header;
  private final int chunks;
  private final Ending ending;

  private Capture(Path path, FileChannel channel) throws IOException {
    this.path = path;
    this.channel = channel;
    framing = new Framing(channel);
    if (framing.frames().isEmpty() || kindOf(0) != CaptureFormat.HEADER) {
      throw new Failure(path + " is not a pacsim capture, or was cut short before its first record");
    }
    header = json(0, CaptureFormat.HEADER).requireFormat(CaptureFormat.VERSION);
    if (cores() < 1 || cores() > MAX_CORES) {
      throw new Failure(path + " is damaged: it names " + cores() + " cores");
    }
    int last = framing.frames().size() - 1;
    if (kindOf(last) == CaptureFormat.TRAILER) {
      Fields trailer = json(last, CaptureFormat.TRAILER);
      ending = new Ending((int) trailer.whole("status"), trailer.text("problem"));
      chunks = last - 1;
    } else {
      ending = new Ending(-1, "the capture is cut short or damaged at byte " + framing.end());
      chunks = last;
    }
  }

  public static Capture open(Path path) {
    Path file = path.resolve(CaptureFormat.DATA_FILE);
    if (!Files.exists(path)) {
      throw new Failure("cannot open the capture " + path + ": no such file or directory");
    }
    if (!Files.isRegularFile(file)) {
      throw new Failure(path + " is not a capture: that is a directory made by 'pacsim record'"
          + (Files.isDirectory(path) ? "" : ", so unpack an archive first"));
    }
    try {
      FileChannel channel = FileChannel.open(file);
      try {
        return new Capture(path, channel);
      } catch (IOException | RuntimeException e) {
        channel.close();
        throw e;
      }
    } catch (IOException e) {
      throw Failure.cannot("read " + file, e);
    }
  }

  private int kindOf(int number) throws IOException {
    return framing.read(framing.frames().get(number).offset() + Integer.BYTES, 1)[0];
  }

  private Fields json(int number, int kind) {
    ByteReader body = document(number, kind);
    return Json.parse(new String(body.bytes(body.remaining()), UTF_8), path.toString());
  }

  private ByteReader document(int number, int kind) {
    Framing.Frame frame = framing.frames().get(number);
    ByteBuffer document;
    try {
      document = ByteBuffer.wrap(framing.read(frame.offset(), frame.length())).order(ByteOrder.LITTLE_ENDIAN);
    } catch (IOException e) {
      throw Failure.cannot("read " + path, e);
    }
    String place = path + " is damaged: record " + number + ", at byte " + frame.offset();
    if (document.getInt(0) != CaptureFormat.checksum(document.array())) {
      throw new Failure(place + ", fails its checksum");
    }
    if (document.get(Integer.BYTES) != kind || document.getInt(Integer.BYTES + 1) != number) {
      throw new Failure(place + ", is out of sequence");
    }
    return new ByteReader(document.array(), CaptureFormat.ENVELOPE_BYTES, frame.length() - CaptureFormat.ENVELOPE_BYTES);
  }

  Chunk chunk(int index) {
    return new Chunk(document(index + 1, CaptureFormat.CHUNK));
  }

  public int chunks() {
    return chunks;
  }

  public Path path() {
    return path;
  }

  public int format() {
    return (int) header.whole("format");
  }

  public List<String> command() {
    return header.list("command", String.class);
  }

  /** Returns the number of CPUs that the program saw. */
  public int cores() {
    return (int) header.whole("cores");
  }

  /** Returns whether the threads were paced for a machine with unequal cores. */
  public boolean hadUnequalCores() {
    return header.flag("unequal_cores");
  }

  public Ending ending() {
    return ending;
  }

  public long bytes() {
    return framing.end();
  }

  public long instructions() {
    if (chunks == 0) {
      return 0;
    }
    Chunk last = chunk(chunks - 1);
    return last.position + last.instructions;
  }

  /** Returns a reader at the start. */
  public TraceSource replay() {
    return new CaptureReader(this);
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      throw Failure.cannot("close " + path, e);
    }
  }
}
