package example;

import java.util.Comparator;
import java.util.List;
import org.pacsim.api.SamplingMethod;

/** A method for {@code -m every-fourth}: the nearest simulated region stands for a skipped one. */
public final class EveryFourth implements SamplingMethod.Provider, SamplingMethod {
  @Override
  public String name() {
    return "every-fourth";
  }

  @Override
  public SamplingMethod create(long seed) {
    return this;
  }

  @Override
  public long nextRegionLength() {
    return 1_000_000;
  }

  @Override
  public boolean simulates(Region region) {
    return region.index() % 4 == 0;
  }

  @Override
  public Region representative(Region skipped, List<Region> simulated) {
    return simulated.stream().min(Comparator.comparingDouble(skipped::distanceTo)).orElseThrow();
  }
}
