package org.pacsim.internal.sampling.barriers;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class StackDistancesTest {
  @Property(seed = "1", tries = 100)
  void distancesAreThoseOfAListInOrderOfUse(
      @ForAll @Size(max = 600) List<@IntRange(min = 0, max = 50) Integer> lines) {
    StackDistances distances = new StackDistances();
    List<Integer> stack = new ArrayList<>();
    for (Integer line : lines) {
      assertThat(distances.use(line)).isEqualTo(stack.indexOf(line));
      stack.remove(line);
      stack.add(0, line);
    }
  }
}
