package org.pacsim.tests;

import java.nio.file.Path;

/** A run of 100,000 short rounds between barriers, for the tests that need very many regions. */
final class ManyBarriers {
  static final int ROUNDS = 100_000;
  static final Path CAPTURE = Simulation.record("-n", 2, "--", Programs.c("phases"), ROUNDS, 240);
  static final Simulation BY_BARRIERPOINTS = Simulation.replay(CAPTURE, "-m", "barrierpoint");

  private ManyBarriers() {}
}
