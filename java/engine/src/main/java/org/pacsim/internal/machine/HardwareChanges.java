package org.pacsim.internal.machine;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pacsim.api.Governor;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.config.EventsFile;
import org.pacsim.internal.config.Keys;
import org.pacsim.internal.config.Setting;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Plugins;

/** What changes the hardware in one simulation: a list of events, and a governor. */
public final class HardwareChanges {
  public static final long NEVER = Long.MAX_VALUE;

  private final Configuration config;
  private final Hardware nominal;
  private final Deque<EventsFile.Change> events;
  private final @Nullable Governor governor;
  private final long interval;
  private long nextTick;
  private long lastTick;
  private double[] busyAtLastTick;
  private Hardware hardware;

  public HardwareChanges(Configuration config, List<EventsFile.Change> events) {
    this.config = config;
    this.events = new ArrayDeque<>(events);
    String policy = config.text("governor.policy");
    governor =
        policy.equals(Keys.NONE) ? null : Plugins.named(Governor.Provider.class, policy).create();
    interval = config.picoseconds("governor.interval");
    nextTick = governor == null ? NEVER : interval;
    busyAtLastTick = new double[config.cores()];
    nominal = Hardware.of(config);
    hardware = nominal;
    advanceTo(0, busyAtLastTick);
  }

  public Hardware current() {
    return hardware;
  }

  /** Returns the time, in picoseconds, at which {@link #advanceTo} next has something to do. */
  public long next() {
    return Math.min(nextTick, events.isEmpty() ? NEVER : events.getFirst().time());
  }

  /** Applies what is due, given how long each core has been busy since the start. */
  public void advanceTo(long time, double[] busy) {
    while (!events.isEmpty() && events.getFirst().time() <= time) {
      hardware = hardware.with(events.removeFirst().setting());
    }
    if (governor != null && time >= nextTick) {
      governor.adjust(new View(time, busy));
      busyAtLastTick = busy.clone();
      lastTick = time;
      nextTick = (time / interval + 1) * interval;
    }
  }

  private final class View implements Governor.Chip {
    private final long time;
    private final double[] busy;

    View(long time, double[] busy) {
      this.time = time;
      this.busy = busy;
    }

    @Override
    public int cores() {
      return config.cores();
    }

    @Override
    public double time() {
      return time / 1e12;
    }

    @Override
    public double utilization(int core) {
      return Math.max(0, Math.min(1, (busy[core] - busyAtLastTick[core]) / (time - lastTick)));
    }

    @Override
    public double nominalFrequency(int core) {
      return nominal.frequencies().get(core);
    }

    @Override
    public double frequency(int core) {
      return hardware.frequencies().get(core);
    }

    @Override
    public void setFrequency(int core, double hertz) {
      hardware = hardware.with(Setting.of("core." + core + ".frequency", Math.round(hertz) + "Hz"));
    }

    @Override
    public void setWays(String cache, int ways) {
      Setting setting = Setting.of(cache + ".ways", Integer.toString(ways));
      if (ways > config.integer(setting.key())) {
        throw new Failure("the governor asked for more ways than " + cache + " has");
      }
      hardware = hardware.with(setting);
    }
  }
}
