package org.pacsim.internal.results;

import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvGenerator;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;

/** Writes tables that spreadsheets open without running anything in them. */
public final class Csv {
  private Csv() {}

  public static String format(List<String> columns, Stream<List<Object>> rows) {
    StringWriter text = new StringWriter();
    try (CsvGenerator out =
        new CsvFactory()
            .enable(CsvGenerator.Feature.STRICT_CHECK_FOR_QUOTING)
            .createGenerator(text)) {
      out.setSchema(CsvSchema.emptySchema());
      write(out, columns);
      for (Iterator<List<Object>> row = rows.iterator(); row.hasNext(); ) {
        write(out, row.next());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  private static void write(CsvGenerator out, List<?> cells) throws IOException {
    out.writeStartArray();
    for (Object cell : cells) {
      boolean looksLikeFormula =
          cell instanceof String text && !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0;
      out.writeString((looksLikeFormula ? "'" : "") + cell);
    }
    out.writeEndArray();
  }
}
