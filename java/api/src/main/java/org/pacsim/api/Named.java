package org.pacsim.api;

/** Something that a configuration selects by name. */
public interface Named {
  /** Returns the name, in lower case. */
  String name();
}
