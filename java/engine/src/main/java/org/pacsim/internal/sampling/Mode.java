package org.pacsim.internal.sampling;

import java.util.Locale;

/** How a region is run. */
public enum Mode {
  DETAILED,
  FAST_FORWARD,
  WARM_UP,
  RECORDING;

  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
