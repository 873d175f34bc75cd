package build.bazel.tests.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.stream.Collectors.toList;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Runs the launcher. Its output goes to files, which never fill up, and which no background process keeps open. */
final class Subprocess {
  private static final int ECHO_MILLISECONDS = 100;
  private static final Pattern FAILED_FETCH =
      Pattern.compile("Error downloading|Error accessing registry|bit-registry|blocked all URLs|download is disabled");

  private Subprocess() {}

  static BazelCommand bazel(Path folder, List<String> arguments, Map<String, String> environment, boolean verbose)
      throws IOException, InterruptedException {
    List<String> line = new ArrayList<>(arguments);
    line.add(0, TestEnvironment.path("BIT_BAZEL_BINARY").toString());
    ProcessBuilder builder = new ProcessBuilder(line).directory(folder.toFile());
    builder.environment().putAll(environment);
    String description = describe(folder, arguments, environment);
    if (verbose) {
      System.out.println(description);
    }

    Path output = Files.createTempFile(TestEnvironment.path("TEST_TMPDIR"), "bazel", ".out");
    Path error = Files.createTempFile(TestEnvironment.path("TEST_TMPDIR"), "bazel", ".err");
    Process process = builder.redirectOutput(output.toFile()).redirectError(error.toFile()).start();
    try {
      process.getOutputStream().close();
      if (verbose) {
        echo(process, output, error);
      }
      BazelCommand result = new BazelCommand(description, process.waitFor(), lines(output), lines(error));
      // The launcher reads the test's log to find out what an offline child lacked.
      if (!verbose && result.exitCode() != 0) {
        result.errorLines().stream().filter(FAILED_FETCH.asPredicate()).forEach(System.err::println);
      }
      return result;
    } finally {
      // After JUnit's timeout, the command would keep the server from the next method.
      process.destroy();
      Files.deleteIfExists(output);
      Files.deleteIfExists(error);
    }
  }

  private static void echo(Process process, Path output, Path error) throws IOException, InterruptedException {
    try (InputStream out = Files.newInputStream(output); InputStream err = Files.newInputStream(error)) {
      boolean hasEnded = false;
      while (!hasEnded) {
        hasEnded = process.waitFor(ECHO_MILLISECONDS, MILLISECONDS);
        copyWhatIsNew(err, System.err);
        copyWhatIsNew(out, System.out);
      }
    }
  }

  private static void copyWhatIsNew(InputStream from, PrintStream to) throws IOException {
    byte[] buffer = new byte[1 << 16];
    for (int count = from.read(buffer); count > 0; count = from.read(buffer)) {
      to.write(buffer, 0, count);
    }
    to.flush();
  }

  // Files.readAllLines would refuse bytes that are no UTF-8.
  private static List<String> lines(Path file) throws IOException {
    try (BufferedReader reader = new BufferedReader(new InputStreamReader(Files.newInputStream(file), UTF_8))) {
      return reader.lines().collect(toList());
    }
  }

  private static String describe(Path folder, List<String> arguments, Map<String, String> environment) {
    List<String> words = new ArrayList<>();
    environment.forEach((key, value) -> words.add(key + "=" + quote(value)));
    words.add("bazel");
    arguments.forEach(argument -> words.add(quote(argument)));
    return "Command: " + String.join(" ", words) + "\nFolder: " + folder;
  }

  private static String quote(String word) {
    return word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
