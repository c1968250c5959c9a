package org.pacsim.tests;

import java.nio.file.Path;

/** One capture of the demo, and its simulation in full, for the tests of every method. */
final class Demo {
  static final int STEPS = 40;
  static final Path CAPTURE = Simulation.record("--", Programs.c("demo"), STEPS);
  static final Simulation FULL = Simulation.replay(CAPTURE, "-m", "full");

  private Demo() {}
}
