package org.pacsim.internal.machine.stats;

/** Converts between one core's cycles and picoseconds, across changes of frequency. */
public final class Clock {
  private double hertz;
  private double period;
  private double cyclesPerPicosecond;
  private long baseCycle;
  private long baseTime;

  public Clock(double hertz) {
    setFrequency(hertz, 0);
  }

  /** Changes the frequency from the given cycle on. */
  public void setFrequency(double newHertz, long cycle) {
    baseTime = timeOf(cycle);
    baseCycle = cycle;
    hertz = newHertz;
    period = 1e12 / newHertz;
    cyclesPerPicosecond = newHertz / 1e12;
  }

  /** Makes the given cycle fall at a later time. Idle time thus needs no cycles. */
  public void skipTo(long time, long cycle) {
    baseTime = time;
    baseCycle = cycle;
  }

  public double hertz() {
    return hertz;
  }

  public double period() {
    return period;
  }

  public long timeOf(long cycle) {
    return baseTime + (long) ((cycle - baseCycle) * period);
  }

  /** Returns the first cycle that starts at or after a time. */
  public long cycleAt(long time) {
    return baseCycle + (long) Math.ceil((time - baseTime) * cyclesPerPicosecond);
  }

  /** Returns the whole number of cycles nearest to a duration. */
  public long cyclesIn(long picoseconds) {
    return (long) (picoseconds * cyclesPerPicosecond + 0.5);
  }
}
