package org.pacsim.internal.config;

import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.TextFiles;

/** Reads the CSV file of {@code --events}: rows of time, key and value. */
public final class EventsFile {
  /** A change to the hardware at a simulated time in picoseconds. */
  public record Change(long time, Setting setting) {}

  private static final double LATEST_SECONDS = 1e6;

  private EventsFile() {}

  /** Returns the changes in the order of their times. */
  public static List<Change> read(Path file, Configuration config) {
    List<Change> changes = parse(TextFiles.read(file), file.toString(), config);
    if (changes.isEmpty()) {
      throw new Failure(file + " has no events: a row is like 5ms,core.frequency,1.33GHz");
    }
    return changes;
  }

  public static List<Change> parse(String text, String source, Configuration config) {
    List<Change> changes = new ArrayList<>();
    List<String> lines = text.lines().toList();
    List<String> columns = List.of("time", "key", "value");
    for (int i = 0; i < lines.size(); i++) {
      try {
        List<String> cells = cellsOf(lines.get(i).strip());
        List<String> lower = cells.stream().map(cell -> cell.toLowerCase(Locale.ROOT)).toList();
        if (lower.size() == columns.size() && lower.containsAll(columns)) {
          columns = lower;
        } else if (cells.size() == columns.size()) {
          changes.add(
              change(
                  cells.get(columns.indexOf("time")),
                  cells.get(columns.indexOf("key")),
                  cells.get(columns.indexOf("value")),
                  config));
        } else if (!cells.isEmpty()) {
          throw new Failure("expected time,key,value as in 5ms,core.frequency,1.33GHz");
        }
      } catch (Failure e) {
        throw e.at(source + ", line " + (i + 1));
      }
    }
    changes.sort(Comparator.comparingLong(Change::time));
    return changes;
  }

  private static List<String> cellsOf(String line) {
    List<String> cells = new ArrayList<>();
    if (line.startsWith("#") || line.startsWith("sep=")) {
      return cells;
    }
    char separator =
        line.contains(";") ? ';' : line.contains(",") || !line.contains("\t") ? ',' : '\t';
    try (CsvParser in = new CsvFactory().createParser(line)) {
      in.setSchema(CsvSchema.emptySchema().withColumnSeparator(separator));
      for (JsonToken token = in.nextToken(); token != null; token = in.nextToken()) {
        if (token.isScalarValue() && !in.getText().isBlank()) {
          cells.add(in.getText().replace('\u00A0', ' ').strip());
        }
      }
    } catch (IOException e) {
      throw new Failure("the quotes do not match", e);
    }
    return cells;
  }

  private static Change change(String time, String key, String value, Configuration config) {
    double seconds = Unit.SECONDS.parse(time);
    if (seconds < 0 || seconds > LATEST_SECONDS) {
      throw new Failure("the time '" + time + "' is outside the range 0 to 1000000s");
    }
    Setting setting = Setting.of(key, value);
    setting.requireCores(config.cores());
    if (!setting.key().equals("core.frequency") && !setting.key().endsWith(".ways")) {
      throw new Failure(
          key + " cannot change during a run: only frequencies and the ways of caches can");
    }
    if (setting.key().endsWith(".ways") && setting.number() > config.number(setting.key())) {
      throw new Failure(key + " cannot exceed the configured " + config.text(setting.key()));
    }
    return new Change(Math.round(seconds * 1e12), setting);
  }
}
