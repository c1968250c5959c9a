package org.pacsim.internal.support;

import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.concurrent.ConcurrentHashMap;
import org.pacsim.api.Named;

/**
 * Finds the implementations of an interface of the API, built in or loaded with {@code --plugin}.
 */
public final class Plugins {
  private static volatile ClassLoader loader = Plugins.class.getClassLoader();
  private static final Map<Class<?>, List<? extends Named>> FOUND = new ConcurrentHashMap<>();

  private static final List<String> LOADED = new ArrayList<>();

  private Plugins() {}

  /** Makes the plug-ins of a jar or a class directory available. */
  public static synchronized void load(Path jar) {
    if (!Files.exists(jar)) {
      throw new Failure("cannot load the plug-in " + jar + ": no such file");
    }
    try {
      loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, loader);
    } catch (MalformedURLException e) {
      throw Failure.cannot("load the plug-in " + jar, e);
    }
    LOADED.add(jar.toAbsolutePath().toString());
    FOUND.clear();
  }

  /** Returns the jars that have been loaded. */
  public static synchronized List<String> loaded() {
    return List.copyOf(LOADED);
  }

  /** Returns every implementation, in the order of their names. */
  public static <T extends Named> List<T> all(Class<T> type) {
    return FOUND.computeIfAbsent(type, unused -> discover(type)).stream().map(type::cast).toList();
  }

  private static <T extends Named> List<T> discover(Class<T> type) {
    try {
      List<T> all = new ArrayList<>();
      ServiceLoader.load(type, loader).forEach(all::add);
      all.sort(Comparator.comparing(Named::name));
      return all;
    } catch (ServiceConfigurationError | LinkageError e) {
      throw new Failure("cannot load a plug-in: " + e.getMessage(), e);
    }
  }

  /** Returns the implementation with this name. */
  public static <T extends Named> T named(Class<T> type, String name) {
    List<T> all = all(type);
    return all.stream()
        .filter(candidate -> candidate.name().equals(name))
        .findFirst()
        .orElseThrow(() -> Choices.unknown("name", name, all.stream().map(Named::name).toList()));
  }
}
