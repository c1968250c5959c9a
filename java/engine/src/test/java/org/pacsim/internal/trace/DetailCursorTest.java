package org.pacsim.internal.trace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;

class DetailCursorTest {
  @Property(seed = "1", tries = 100)
  void addressesComeBackAcrossBatches(
      @ForAll @Size(min = 1, max = 20)
          List<@LongRange(min = -100_000, max = 100_000) Long> strides) {
    List<Long> addresses = new ArrayList<>(List.of(1L << 40));
    for (long stride : strides) {
      for (long i = 0; i <= Math.abs(stride) % 50; i++) {
        addresses.add(addresses.get(addresses.size() - 1) + stride);
      }
    }
    DetailCursor cursor = new DetailCursor();
    cursor.open(new Slices().of(0, addresses, List.of()));
    for (long address : addresses) {
      cursor.next();
      assertThat(cursor.addresses()[cursor.slot()]).isEqualTo(address);
    }
    assertThat(cursor.offset()).isEqualTo(addresses.size());
  }
}
