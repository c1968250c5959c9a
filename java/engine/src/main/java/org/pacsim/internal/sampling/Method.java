package org.pacsim.internal.sampling;

/** A way to find a program's runtime. */
public interface Method {
  /** Reads the run's workload to its end. */
  Outcome simulate();
}
