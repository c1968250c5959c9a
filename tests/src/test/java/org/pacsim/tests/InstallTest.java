package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The archive and the Debian package, outside the checkout and not as root. */
class InstallTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "tar xf \"$0\"/*.tar.gz --strip-components=1 | bin | include/pacsim.h | share/completion.bash | share/demo",
        "dpkg-deb -x \"$0\"/*.deb . | usr/bin | usr/include/pacsim.h | usr/share/bash-completion/completions/pacsim | usr/share/doc/pacsim/demo"
      })
  void aPackageRunsTheDemo(
      String unpack,
      String bin,
      String header,
      String completion,
      String demo,
      @TempDir Path scratch)
      throws IOException {
    Files.setPosixFilePermissions(scratch, PosixFilePermissions.fromString("rwxrwxrwx"));
    Path home = Files.createDirectory(scratch.resolve("déjà, installé"));
    Command.of("sh", "-c", unpack, Command.ROOT.resolve("build/dist")).in(home).run().succeeded();
    assertThat(home.resolve(bin).toFile().list()).containsExactlyInAnyOrder("pacsim", "pacsim-pin");
    assertThat(home.resolve(header)).content().contains("pacsim_roi_begin");
    assertThat(home.resolve(completion)).content().contains("--target-error");

    boolean isRoot = System.getProperty("user.name").equals("root");
    Command pin =
        Command.of(
                Scenarios.words(isRoot ? "setpriv --reuid=65534 --regid=65534 --clear-groups" : ""),
                home.resolve(bin).resolve("pacsim-pin"),
                "-t",
                "pacsim.so",
                "-output",
                "out",
                "--",
                home.resolve(demo),
                2)
            .in(scratch)
            .with("HOME", scratch);
    Simulation run = Simulation.of(pin, scratch.resolve("out"));
    assertThat(run.process().succeeded().out()).startsWith("2 steps on 8 threads");
    assertThat(run.result().get("threads")).hasSize(8);
  }
}
