package org.pacsim.internal.trace.live;

import com.sun.jna.Native;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.pacsim.internal.support.NativeLibrary;
import org.pacsim.internal.trace.Credit;

/** The engine's side of the page that steers the tool; pintool/control_page.h has the layout. */
final class ControlPage {
  private static final int VERSION = 1;
  private static final int BYTES = 4096;
  private static final int RELEASED_SEGMENTS = 20;
  private static final int SKIP_UNTIL_BARRIER = 24;
  private static final int SKIP_UNTIL_ROUND = 32;
  private static final int SKIP_UNTIL_ROI_MARK = 40;
  private static final int INSTRUCTION_COST = 80;
  private static final int PACED_THREADS = 1024;
  private static final int NOMINAL_COST = 256;

  private final ByteBuffer page;

  ControlPage(Path file, List<Double> pace, int segmentBytes, int segmentLimit) throws IOException {
    Files.write(file, new byte[BYTES]);
    try (FileChannel channel =
        FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      page = channel.map(FileChannel.MapMode.READ_WRITE, 0, BYTES).order(ByteOrder.LITTLE_ENDIAN);
    }
    page.putInt(VERSION).putInt((int) ProcessHandle.current().pid()).putInt(pace.size());
    page.putInt(segmentBytes).putInt(segmentLimit);
    for (int thread = 0; thread < PACED_THREADS; thread++) {
      pace(thread, pace.get(thread % pace.size()));
    }
  }

  /** Lets the tool reuse the first {@code count} segments. */
  void release(int count) {
    VarHandle.fullFence();
    page.putInt(RELEASED_SEGMENTS, count);
    NativeLibrary.pacsimFutexWake(Native.getDirectBufferPointer(page).share(RELEASED_SEGMENTS));
  }

  /** The tool reads the mark's limit first, so it is written last. */
  void grant(Credit credit) {
    page.putLong(SKIP_UNTIL_BARRIER, credit.barrier());
    page.putLong(SKIP_UNTIL_ROUND, credit.round());
    VarHandle.releaseFence();
    page.putLong(SKIP_UNTIL_ROI_MARK, credit.roiMark());
  }

  void pace(int thread, double relativeTime) {
    long cost = Math.max(1, Math.min(Short.MAX_VALUE, Math.round(NOMINAL_COST * relativeTime)));
    page.putShort(INSTRUCTION_COST + Short.BYTES * (thread % PACED_THREADS), (short) cost);
  }
}
