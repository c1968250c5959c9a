package org.pacsim.internal.results;

import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.Method;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.full.Full;
import org.pacsim.internal.sampling.pacsim.PacSim;
import org.pacsim.internal.support.Choices;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.warmup.Warmup;

/** The methods that {@code --method} names, and what each can be combined with. */
public enum Methods {
  PACSIM(PacSim::new, "mtr", Trait.CHANGES_HARDWARE, Trait.TARGETS_ERROR),
  FULL(Full::new, "mtr", Trait.CHANGES_HARDWARE);

  private enum Trait { NEEDS_CAPTURE, CHANGES_HARDWARE, TARGETS_ERROR }

  @SuppressWarnings("ImmutableEnumChecker") // a constructor reference
  private final Function<Run, Method> factory;

  private final String warmup;
  private final boolean needsCapture;
  private final boolean changesHardware;
  private final boolean targetsError;

  Methods(Function<Run, Method> factory, String warmup, Trait... traits) {
    this.factory = factory;
    this.warmup = warmup;
    needsCapture = List.of(traits).contains(Trait.NEEDS_CAPTURE);
    changesHardware = List.of(traits).contains(Trait.CHANGES_HARDWARE);
    targetsError = List.of(traits).contains(Trait.TARGETS_ERROR);
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static Methods named(String name) {
    return Stream.of(values()).filter(method -> method.key().equalsIgnoreCase(name)).findFirst()
        .orElseThrow(() -> Choices.unknown("method", name, Stream.of(values()).map(Methods::key).toList()));
  }

  /** Returns the warm-up of the method's paper. */
  public String defaultWarmup() {
    return warmup;
  }

  /** Returns whether the method reads its stream more than once. */
  public boolean needsCapture() {
    return needsCapture;
  }

  /** Refuses options that the method would have to ignore. */
  public void check(Experiment experiment) {
    if (!Warmup.NAMES.contains(experiment.warmup())) {
      throw Choices.unknown("warm-up", experiment.warmup(), Warmup.NAMES);
    }
    if (experiment.changesHardware() && !changesHardware) {
      throw new Failure("--method " + key() + " simulates its samples out of order, so it cannot follow --events or a governor: use pacsim or full");
    }
    boolean isPaper = this == PACSIM && experiment.config().text("pacsim.algorithm").equals("paper");
    if (experiment.targetError().isPresent() && (!targetsError || isPaper)) {
      throw new Failure((isPaper ? "pacsim.algorithm=paper" : "--method " + key()) + " gives no interval, so --target-error does not apply");
    }
  }

  /** Simulates a run to its end. */
  public static Result simulate(Run run) {
    long start = System.nanoTime();
    Outcome outcome = named(run.experiment.method()).factory.apply(run).simulate();
    return new Result(run, outcome, System.nanoTime() - start);
  }
}
