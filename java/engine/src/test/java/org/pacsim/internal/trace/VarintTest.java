package org.pacsim.internal.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class VarintTest {
  @Property(seed = "1", tries = 300)
  void numbersComeBackAsTheyWereWritten(@ForAll List<Long> numbers) {
    ByteWriter out = new ByteWriter();
    numbers.forEach(number -> out.varint(number).difference(number));
    ByteReader in = new ByteReader(out.toArray());
    for (long number : numbers) {
      assertThat(in.varint()).isEqualTo(number);
      assertThat(in.difference()).isEqualTo(number);
    }
    assertThat(in.remaining()).isZero();
  }

  @Test
  void theCodeIsLeb128WithZigzag() {
    assertThat(new ByteWriter().varint(300).difference(-2).toArray())
        .containsExactly(0xAC, 0x02, 3);
  }

  @Test
  void aNumberMayNotRunPastItsRecord() {
    assertThatThrownBy(() -> new ByteReader(new byte[] {-1, 1}, 0, 1).varint())
        .isInstanceOf(DamagedTrace.class);
  }
}
