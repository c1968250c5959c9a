package org.pacsim.internal.support;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An immutable list of numbers that add and scale together. */
public final class Vector {
  private final double[] values;

  private Vector(double[] values) {
    this.values = values;
  }

  public static Vector of(double... values) {
    return new Vector(values.clone());
  }

  public static Vector zeros(int size) {
    return new Vector(new double[size]);
  }

  public double get(int index) {
    return values[index];
  }

  public double[] toArray() {
    return values.clone();
  }

  public List<Double> toList() {
    return Arrays.stream(values).boxed().toList();
  }

  public double sum() {
    return Arrays.stream(values).sum();
  }

  public double dot(Vector other) {
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      sum += values[i] * other.values[i];
    }
    return sum;
  }

  /** Returns this scaled to length one, or as it is if it is zero. */
  public Vector unit() {
    double length = Math.sqrt(dot(this));
    return length == 0 ? this : times(1 / length);
  }

  /** Returns the Euclidean distance. */
  public double distance(Vector other) {
    return distanceUpTo(other, Double.MAX_VALUE);
  }

  /** Returns the Euclidean distance, or some value of at least {@code limit} if it is that far. */
  public double distanceUpTo(Vector other, double limit) {
    double squares = 0;
    for (int i = 0; i < values.length && squares <= limit * limit; i++) {
      double difference = values[i] - other.values[i];
      squares += difference * difference;
    }
    return Math.sqrt(squares);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Vector vector && Arrays.equals(values, vector.values);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(values);
  }

  public Vector times(double factor) {
    return new Vector(Arrays.stream(values).map(value -> factor * value).toArray());
  }

  /** Returns this plus {@code factor} times another. */
  public Vector plus(Vector other, double factor) {
    double[] sum = values.clone();
    other.addTo(sum, factor);
    return new Vector(sum);
  }

  /** Adds {@code factor} times this to an array. */
  public void addTo(double[] sum, double factor) {
    for (int i = 0; i < values.length; i++) {
      sum[i] += factor * values[i];
    }
  }
}
