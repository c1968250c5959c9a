package org.pacsim.internal.sampling.timed;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pacsim.internal.support.Vector;

/** Looks for signs that the detailed intervals of a run do not stand for its gaps. */
final class Doubts {
  /** A doubt about a larger share of the run than this is reported. */
  private static final double NOTABLE = 0.05;

  private static final int FEWEST_INTERVALS = 10;
  private static final String ADVICE = "use shorter gaps, or --method pacsim";

  /** The code that the gaps ran, less the code by which they were timed. */
  private final double[] otherCode = new double[CodeMix.BINS];

  private long intervals;
  private long detailed;
  private double skipped;

  /** How much longer the gaps would take at the speed of the interval after each. */
  private double longerInHindsight;

  private long lastGap;
  private double lastGapsCpi = 1;

  void addInterval(double cpi, long instructions) {
    intervals += instructions > 0 ? 1 : 0;
    detailed += instructions;
    longerInHindsight += lastGap * (cpi / lastGapsCpi - 1);
  }

  void addGap(long length, Vector code, Speeds.Prediction predicted) {
    code.addTo(otherCode, 1);
    predicted.codePerInstruction().addTo(otherCode, -code.sum());
    skipped += code.sum();
    lastGap = code.sum() == 0 ? 0 : length;
    lastGapsCpi = predicted.others().cpi();
  }

  long detailedInstructions() {
    return detailed;
  }

  List<String> warnings(long runtime) {
    List<String> warnings = new ArrayList<>();
    if (intervals < FEWEST_INTERVALS && skipped > 0) {
      warnings.add(
          "only "
              + intervals
              + " interval(s) ran in detail, too few to trust: use shorter gaps, or --method full");
    }
    if (Math.abs(longerInHindsight) > NOTABLE * runtime) {
      warnings.add(
          "phases are short for these gaps: timing each by the interval after it would change the runtime by about "
              + Math.round(100 * longerInHindsight / runtime)
              + "%; "
              + ADVICE);
    }
    // Intervals that fall into step with the program's own period show only here.
    double misplaced = Arrays.stream(otherCode).map(Math::abs).sum() / 2;
    if (misplaced > NOTABLE * (detailed + skipped)) {
      warnings.add(
          Math.round(100 * misplaced / (detailed + skipped))
              + "% of the instructions were timed by intervals that ran other code; "
              + ADVICE);
    }
    return warnings;
  }
}
