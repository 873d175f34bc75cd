package build.bazel.tests.integration;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** A call of Bazel that has ended. */
public final class BazelCommand {
  private static final int LINES_AT_EACH_END = 100;
  private static final int LONGEST_LINE = 2000;

  private final String description;
  private final int exitCode;
  private final List<String> outputLines;
  private final List<String> errorLines;

  BazelCommand(String description, int exitCode, List<String> outputLines, List<String> errorLines) {
    this.description = description;
    this.exitCode = exitCode;
    this.outputLines = Collections.unmodifiableList(outputLines);
    this.errorLines = Collections.unmodifiableList(errorLines);
  }

  /** Returns Bazel's exit code, or under {@code bazel run} the program's. */
  public int exitCode() {
    return exitCode;
  }

  /** Returns all of standard output, read as UTF-8. */
  public List<String> outputLines() {
    return outputLines;
  }

  /** Returns all of standard error, read as UTF-8. */
  public List<String> errorLines() {
    return errorLines;
  }

  /** Shows the command, its folder, its exit code, and the start and end of what it printed. */
  @Override
  public String toString() {
    return description + "\nExit code: " + exitCode
        + excerpt("Standard output", outputLines) + excerpt("Standard error", errorLines);
  }

  private static String excerpt(String title, List<String> lines) {
    StringBuilder text = new StringBuilder("\n" + title + (lines.isEmpty() ? ": none" : ":"));
    List<String> shown = lines;
    int leftOut = lines.size() - 2 * LINES_AT_EACH_END;
    if (leftOut > 1) {
      shown = new ArrayList<>(lines.subList(0, LINES_AT_EACH_END));
      shown.add("[" + leftOut + " more lines; runVerbose() shows them]");
      shown.addAll(lines.subList(LINES_AT_EACH_END + leftOut, lines.size()));
    }
    for (String line : shown) {
      text.append("\n  ").append(line.length() > LONGEST_LINE ? line.substring(0, LONGEST_LINE) + "[...]" : line);
    }
    return text.toString();
  }

  /** A call of Bazel that is yet to run. It can run more than once. */
  public static final class Builder {
    private final Path workspace;
    private final List<String> arguments;
    private final Map<String, String> environment = new TreeMap<>();
    private Path folder;
    private Path bazelrc;

    Builder(Path workspace, List<String> arguments) {
      this.workspace = workspace;
      this.arguments = new ArrayList<>(arguments);
      this.folder = workspace;
    }

    /** Runs in another folder. A relative path starts at the workspace. */
    public Builder inWorkingDirectory(Path directory) {
      folder = workspace.resolve(directory).normalize();
      return this;
    }

    /** Has Bazel read this file after the workspace's own .bazelrc. A relative path starts at the workspace. */
    public Builder withBazelrcFile(Path file) {
      bazelrc = workspace.resolve(file);
      return this;
    }

    /** Sets a variable for this call alone. */
    public Builder withEnvironmentVariable(String key, String value) {
      environment.put(key, Objects.requireNonNull(value, "The variable " + key + " is null. Give it a value."));
      return this;
    }

    /** Runs Bazel, whatever its exit code turns out to be. */
    public BazelCommand run() throws IOException, InterruptedException {
      return execute(false);
    }

    /** Runs Bazel, and copies what it prints to the test's log as it comes. */
    public BazelCommand runVerbose() throws IOException, InterruptedException {
      return execute(true);
    }

    /** Runs Bazel, and fails the test unless its exit code is 0. */
    public BazelCommand mustRunSuccessfully() throws IOException, InterruptedException {
      return mustRunAndReturnExitCode(0);
    }

    /** Runs Bazel, and fails the test unless it has this exit code. */
    public BazelCommand mustRunAndReturnExitCode(int expected) throws IOException, InterruptedException {
      BazelCommand result = run();
      if (result.exitCode() != expected) {
        throw new AssertionError("The exit code was " + result.exitCode() + ", not " + expected + ".\n" + result);
      }
      return result;
    }

    private BazelCommand execute(boolean verbose) throws IOException, InterruptedException {
      if (!Files.isDirectory(folder)) {
        throw new IOException("The working directory " + folder + " is no folder. Write a file in it first.");
      }
      List<String> line = new ArrayList<>(arguments);
      if (bazelrc != null) {
        line.add(0, "--bazelrc=" + bazelrc);
      }
      ScratchWorkspace.get().note(Connection.of(folder, line, environment));
      return Subprocess.bazel(folder, line, environment, verbose);
    }
  }
}
