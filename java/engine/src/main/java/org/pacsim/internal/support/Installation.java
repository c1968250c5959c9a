package org.pacsim.internal.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Where pacsim's own files are. The launcher script sets {@code pacsim.home}. */
public final class Installation {
  private Installation() {}

  /** Returns a file of the installation's {@code lib} directory. */
  public static Path library(String name) {
    Path file = Path.of(System.getProperty("pacsim.home", "build"), "lib", name).toAbsolutePath();
    if (!Files.exists(file)) {
      throw new Failure(file + " is missing: build or install pacsim again");
    }
    return file;
  }

  /** Returns the user's directory for what can be made again. It may not exist yet. */
  public static Path cache() {
    String base = System.getenv().getOrDefault("XDG_CACHE_HOME", "");
    return (base.isEmpty() ? Path.of(System.getProperty("user.home"), ".cache") : Path.of(base))
        .resolve("pacsim");
  }

  /** Returns a text resource that lies beside a class, if there is one. */
  public static Optional<String> resource(Class<?> owner, String name) {
    try (InputStream in = owner.getResourceAsStream(name)) {
      return in == null ? Optional.empty() : Optional.of(new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw Failure.cannot("read " + name, e);
    }
  }
}
