package org.pacsim.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pacsim.internal.support.Failure;

class EventsFileTest {
  private static List<EventsFile.Change> parse(String text) {
    return EventsFile.parse(text.replace('/', '\n'), "events.csv", Configuration.of(8, List.of()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "time,key,value/5ms,core.frequency,1.33GHz/7ms,l3.ways,8",
        "7ms,l3.ways,8//5ms,core.frequency,1.33GHz",
        "Time;Key;Value/;;/5 MS;CORE.FREQUENCY;1330 MHz;/7000us;L3.Ways;8",
        "# slow down/key\tvalue\ttime/core.frequency\t1.33GHz\t5ms/l3.ways\t8\t0.007s",
        "\"5ms\",\"core.frequency\",\"1.33GHz\"/7ms , l3.ways , 8"
      })
  void readsRowsAsPeopleWriteThem(String text) {
    assertThat(parse(text))
        .containsExactly(
            new EventsFile.Change(5_000_000_000L, Setting.of("core.frequency", "1.33GHz")),
            new EventsFile.Change(7_000_000_000L, Setting.of("l3.ways", "8")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "/5,core.frequency,1GHz | line 2: '5' needs a unit",
        "5ms;core.frequency;1,33GHz | line 1: core.frequency: '1,33GHz' has a comma",
        "5ms,core.frequency,1,33GHz | line 1: expected time,key,value",
        "5ms,core.rob,64 | cannot change during a run",
        "5ms,l2.ways,9 | cannot exceed the configured 8",
        "-1ms,l2.ways,4 | outside the range"
      })
  void namesTheLineAndTheCause(String text, String message) {
    assertThatThrownBy(() -> parse(text)).isInstanceOf(Failure.class).hasMessageContaining(message);
  }
}
