package org.pacsim.internal.sampling.timed;

import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.machine.core.Core;
import org.pacsim.internal.threads.Pipeline;
import org.pacsim.internal.threads.SimulatedThread;
import org.pacsim.internal.trace.DetailCursor;

/** Runs instructions at a predicted speed, and perhaps through the caches and predictors. */
record PredictedPipeline(Speeds.Prediction predicted, boolean warms) implements Pipeline {
  private static final long WARMING_STEP = 2_000_000;
  private static final long SKIPPING_STEP = 20_000_000;

  @Override
  public void run(
      SimulatedThread thread, int number, Machine machine, int untilOffset, long untilTime) {
    Core core = machine.core(number);
    Speeds.Speed speed = predicted.of(thread.id);
    double scale = core.clock().period() / speed.instructions();
    double each = Math.max(1, speed.cycles().sum() * scale);
    int start = thread.offset();
    int end =
        start
            + (int)
                Math.max(
                    1,
                    Math.min(
                        untilOffset - start, Math.ceil((untilTime - core.commitTime()) / each)));
    if (warms) {
      DetailCursor cursor = thread.cursor();
      machine.shared().setTimed(false);
      machine.functionalCore(number).run(cursor, end);
      machine.shared().setTimed(true);
      end = cursor.offset();
    } else {
      machine.functionalCore(number).forgetPath();
    }
    thread.advanceTo(end);
    speed.cycles().addTo(thread.stack(), scale * (end - start));
    core.forgetPath();
    core.idleUntil(core.commitTime() + Math.round(each * (end - start)));
  }

  @Override
  public long step() {
    return warms ? WARMING_STEP : SKIPPING_STEP;
  }
}
