package org.pacsim.internal.sampling.executors;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.pacsim.internal.sampling.Executor;
import org.pacsim.internal.support.Directories;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Installation;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.TextFiles;

/**
 * Runs tasks as Slurm job arrays. Tasks and results are files in a directory that the nodes share
 * with this host, as they do the capture and pacsim itself.
 *
 * @param options passed on to sbatch
 */
public record SlurmExecutor(Path directory, List<String> options) implements Executor {
  private static final int ATTEMPTS = 3;
  private static final long POLL_NANOSECONDS = 500_000_000;
  private static final long COMMAND_SECONDS = 120;
  private static final int MOST_FAILED_POLLS = 60;
  private static final int DEFAULT_ARRAY_SIZE = 1001;

  /** Returns the file to which {@code pacsim task} writes a task's result. */
  public static Path resultOf(Path task) {
    return task.resolveSibling(task.getFileName() + ".result");
  }

  @Override
  public void run(List<Task> tasks, Listener listener, BooleanSupplier stopped) {
    int limit = arraySizeLimit();
    try {
      Path shared = Files.createTempDirectory(directory, "slurm-").toAbsolutePath();
      Set<Integer> open = new TreeSet<>();
      for (int i = 0; i < tasks.size(); i++) {
        Directories.writeAtomically(
            shared.resolve("task-" + i), Json.compact(tasks.get(i).describe()));
        open.add(i);
      }
      for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        List<Integer> todo = List.copyOf(open);
        for (int first = 0; first < todo.size() && !stopped.getAsBoolean(); first += limit) {
          List<Integer> batch = todo.subList(first, Math.min(todo.size(), first + limit));
          follow(submit(shared, batch), () -> collect(shared, batch, open, listener), stopped);
        }
      }
      if (open.isEmpty() || stopped.getAsBoolean()) {
        Directories.delete(shared);
      } else {
        open.forEach(
            task ->
                listener.failed(
                    task, "Slurm lost a task " + ATTEMPTS + " times; the logs are in " + shared));
      }
    } catch (IOException e) {
      throw Failure.cannot("write Slurm's tasks to " + directory, e);
    }
  }

  private int arraySizeLimit() {
    Matcher limit =
        Pattern.compile("MaxArraySize\\s*=\\s*(\\d+)")
            .matcher(command("scontrol", "show", "config").require());
    int size = limit.find() ? Integer.parseInt(limit.group(1)) : DEFAULT_ARRAY_SIZE;
    if (size < 1) {
      throw new Failure("this Slurm cluster has job arrays switched off (MaxArraySize=0)");
    }
    return size;
  }

  private String submit(Path shared, List<Integer> batch) throws IOException {
    Path script = Files.createTempFile(shared, "array-", ".sh");
    Files.writeString(
        script,
        "#!/usr/bin/env bash\ntasks=("
            + batch.stream().map(Object::toString).collect(Collectors.joining(" "))
            + ")\nexec \"$1\" task \"task-${tasks[SLURM_ARRAY_TASK_ID]}\"\n");
    List<String> words =
        new ArrayList<>(
            List.of(
                "sbatch",
                "--parsable",
                "--job-name=pacsim",
                "--no-requeue",
                "--array=0-" + (batch.size() - 1),
                "--chdir=" + shared,
                "--output=log-%A_%a"));
    words.addAll(options);
    words.addAll(
        List.of(script.toString(), Installation.library("../bin/pacsim").normalize().toString()));
    String answer = command(words.toArray(String[]::new)).require();
    return answer
        .lines()
        .filter(line -> line.matches("\\d+(;.*)?"))
        .map(line -> line.replaceAll(";.*", ""))
        .findFirst()
        .orElseThrow(() -> new Failure("sbatch gave no job id: " + answer));
  }

  /**
   * Waits for a job array to leave the queue, and cancels it if the wait ends for any other reason.
   */
  private void follow(String job, Runnable collect, BooleanSupplier stopped) {
    boolean queued = true;
    try {
      for (int failures = 0; queued && !stopped.getAsBoolean(); ) {
        LockSupport.parkNanos(POLL_NANOSECONDS);
        Answer answer = command("squeue", "--noheader", "--format=%i", "--jobs=" + job);
        boolean forgotten = answer.text().contains("Invalid job id");
        failures = answer.succeeded() || forgotten ? 0 : failures + 1;
        if (failures == MOST_FAILED_POLLS) {
          throw new Failure("squeue keeps failing: " + answer.text());
        }
        queued = !forgotten && !(answer.succeeded() && answer.text().isBlank());
        collect.run();
      }
    } finally {
      if (queued && !command("scancel", job).succeeded()) {
        System.err.println("warning: could not cancel Slurm job " + job);
      }
    }
  }

  private static void collect(
      Path shared, List<Integer> batch, Set<Integer> open, Listener listener) {
    for (int task : batch) {
      Path file = resultOf(shared.resolve("task-" + task));
      if (open.contains(task) && Files.exists(file)) {
        open.remove(task);
        Fields result = Json.parse(TextFiles.read(file), file.toString());
        if (result.has("problem")) {
          listener.failed(task, result.text("problem"));
        } else {
          listener.finished(task, result);
        }
      }
    }
  }

  private record Answer(String program, boolean succeeded, String text) {
    String require() {
      if (!succeeded) {
        throw new Failure(program + " failed: " + text);
      }
      return text;
    }
  }

  private static Answer command(String... words) {
    try {
      Process process =
          new ProcessBuilder(words)
              .redirectErrorStream(true)
              .redirectInput(new File("/dev/null"))
              .start();
      CompletableFuture<Process> unused =
          process
              .onExit()
              .orTimeout(COMMAND_SECONDS, TimeUnit.SECONDS)
              .exceptionally(late -> process.destroyForcibly());
      String text = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
      return new Answer(words[0], process.onExit().join().exitValue() == 0, text);
    } catch (IOException e) {
      throw new Failure("cannot run " + words[0] + ", which --executor slurm needs on PATH", e);
    }
  }
}
