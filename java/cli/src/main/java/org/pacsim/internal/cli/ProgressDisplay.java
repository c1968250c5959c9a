package org.pacsim.internal.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalLong;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.config.Unit;
import org.pacsim.internal.results.Summary;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Progress;

/** Shows instructions, speed and mode on standard error: a bar on a terminal, else a rare line. */
final class ProgressDisplay implements Progress, AutoCloseable {
  private static final long MILLION = 1_000_000;
  private static final long STARTED = System.nanoTime() - uptimeNanoseconds();
  private static final double SECONDS_BEFORE_BAR = 1.5;
  private static final double SECONDS_BETWEEN_LINES = 30;

  private final OptionalLong length;
  private final boolean onTerminal;
  private double nextShown;
  private @Nullable ProgressBar bar;

  ProgressDisplay(OptionalLong length, boolean quiet) {
    this.length = length;
    onTerminal = isTerminal();
    nextShown =
        quiet
            ? Double.MAX_VALUE
            : secondsSinceStart() + (onTerminal ? SECONDS_BEFORE_BAR : SECONDS_BETWEEN_LINES);
  }

  private static long uptimeNanoseconds() {
    return Math.max(
            0,
            System.currentTimeMillis() - Long.getLong("pacsim.started", System.currentTimeMillis()))
        * MILLION;
  }

  /** Returns the seconds since the launcher script started the JVM. */
  static double secondsSinceStart() {
    return (System.nanoTime() - STARTED) / 1e9;
  }

  private static boolean isTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public void update(long instructions, Mode mode) {
    if (bar != null) {
      bar.stepTo(instructions / MILLION).setExtraMessage(mode.key());
    } else if (secondsSinceStart() >= nextShown) {
      if (onTerminal) {
        bar =
            new ProgressBarBuilder()
                .setInitialMax(length.isPresent() ? length.getAsLong() / MILLION : -1)
                .startsFrom(
                    instructions / MILLION, Duration.ofMillis((long) (SECONDS_BEFORE_BAR * 1000)))
                .setStyle(ProgressBarStyle.ASCII)
                .setUnit(" M instructions", 1)
                .showSpeed()
                .hideEta()
                .setUpdateIntervalMillis(250)
                .clearDisplayOnFinish()
                .build();
      } else {
        nextShown += SECONDS_BETWEEN_LINES;
        System.err.println(
            Summary.format(
                "pacsim: %s instructions, %.0f million a second, %s",
                Unit.COUNT.approximately((double) instructions),
                instructions / secondsSinceStart() / MILLION,
                mode.key()));
      }
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
    }
  }
}
