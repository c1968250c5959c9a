package org.pacsim.internal.sampling;

/** Hears how far a simulation has come. */
public interface Progress {
  Progress NONE = (instructions, mode) -> {};

  void update(long instructions, Mode mode);
}
