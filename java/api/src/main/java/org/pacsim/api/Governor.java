package org.pacsim.api;

/** Changes the hardware while the program runs. Selected by {@code governor.policy}. */
public interface Governor {
  /** Is called once in every {@code governor.interval} of simulated time. */
  void adjust(Chip chip);

  /** What a governor can see and set. */
  interface Chip {
    /** Returns the number of cores. */
    int cores();

    /** Returns the simulated time in seconds. */
    double time();

    /** Returns the share of the last interval, from 0 to 1, in which the core ran a thread. */
    double utilization(int core);

    /** Returns the frequency in hertz that the core was configured with. */
    double nominalFrequency(int core);

    /** Returns the core's frequency in hertz. */
    double frequency(int core);

    /** Sets the core's frequency in hertz. */
    void setFrequency(int core, double hertz);

    /** Sets how many ways of {@code l1i}, {@code l1d}, {@code l2} or {@code l3} are in use. */
    void setWays(String cache, int ways);
  }

  /** Makes governors. */
  interface Provider extends Named {
    /** Makes the governor of one simulation. */
    Governor create();
  }
}
