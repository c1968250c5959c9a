package org.pacsim.internal.support;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A parsed JSON object whose accessors name the file and the field when one is not as expected. */
public record Fields(Map<?, ?> map, String source) {
  static Fields of(@Nullable Object value, String source) {
    if (value instanceof Map<?, ?> map) {
      return new Fields(map, source);
    }
    throw new Failure(source + " does not hold the expected JSON object");
  }

  public boolean has(String name) {
    return map.get(name) != null;
  }

  public double number(String name) {
    return as(Number.class, map.get(name), name).doubleValue();
  }

  public long whole(String name) {
    return as(Number.class, map.get(name), name).longValue();
  }

  public boolean flag(String name) {
    return as(Boolean.class, map.get(name), name);
  }

  public String text(String name) {
    return as(String.class, map.get(name), name);
  }

  public Fields object(String name) {
    return of(map.get(name), source);
  }

  public <T> List<T> list(String name, Class<T> type) {
    List<?> elements = as(List.class, map.get(name), name);
    return elements.stream().map(element -> as(type, element, name)).toList();
  }

  public double[] numbers(String name) {
    return list(name, Number.class).stream().mapToDouble(Number::doubleValue).toArray();
  }

  public List<Fields> objects(String name) {
    return list(name, Object.class).stream().map(element -> of(element, source)).toList();
  }

  /** Refuses a format newer than the one that this release writes. */
  public Fields requireFormat(int newest) {
    if (whole("format") > newest) {
      throw new Failure(
          source
              + " has format "
              + whole("format")
              + ", and this release reads up to "
              + newest
              + ": upgrade pacsim");
    }
    return this;
  }

  private <T> T as(Class<T> type, @Nullable Object value, String name) {
    if (value == null || !type.isInstance(value)) {
      throw new Failure(source + " lacks a valid \"" + name + "\"");
    }
    return type.cast(value);
  }
}
