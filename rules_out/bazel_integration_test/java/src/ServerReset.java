package build.bazel.tests.integration;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.List;
import java.util.regex.Pattern;

/** Leaves the servers of a used workspace nothing that could sway the next test. */
final class ServerReset {
  /** The releases whose output base has a known layout. Any other starts cold. */
  private static final Pattern KNOWN = Pattern.compile("release (2\\.1\\.0|7\\.[1-9]|[89]\\.)(?!.*-pre\\.).*");

  private static final Pattern REGISTRY_FILE =
      Pattern.compile(".*/(bazel_registry\\.json|modules/[^/]+/[^/]+/source\\.json)");

  private static String release = "";

  private final Path root;
  private final String logsName;
  private final boolean hasRegistry;
  private final FetchedRepositories repositories;

  ServerReset(Path root, String logsName) throws IOException {
    List<Path> files = FileTrees.below(root);
    this.root = root;
    this.logsName = logsName;
    this.hasRegistry = files.stream().anyMatch(file -> REGISTRY_FILE.matcher(file.toString()).matches());
    this.repositories = new FetchedRepositories(files);
  }

  /** Returns the last command that it ran, which tells whether it worked. */
  BazelCommand run(Connection server) throws IOException, InterruptedException {
    BazelCommand info = server.run("info", "output_base");
    if (info.exitCode() != 0) {
      return info;
    }
    Path outputBase = Paths.get(answerOf(info));
    if (outputBase.isAbsolute()) {
      saveTestLogs(outputBase);
    }
    // A server reads a registry's file once in its life, and that of a nested workspace is about to lose its folder.
    boolean canStay = !hasRegistry && server.workspace().equals(root);
    if (!canStay || !outputBase.isAbsolute() || !isKnownRelease(server)) {
      return server.run("clean", "--expunge");
    }
    // Besides deleting the outputs, this has the server look at each repository on disk again.
    BazelCommand clean = server.run("clean");
    repositories.forget(outputBase);
    return clean;
  }

  // Old Bazels answer one key at a time.
  private static boolean isKnownRelease(Connection server) throws IOException, InterruptedException {
    if (release.isEmpty()) {
      release = answerOf(server.run("info", "release"));
    }
    return KNOWN.matcher(release).matches();
  }

  // A wrapper may print a banner first.
  private static String answerOf(BazelCommand info) {
    List<String> lines = info.outputLines();
    return lines.isEmpty() ? "" : lines.get(lines.size() - 1);
  }

  // The launcher keeps only those that are there at the end.
  private void saveTestLogs(Path outputBase) throws IOException {
    String outputs = System.getenv("TEST_UNDECLARED_OUTPUTS_DIR");
    if (outputs == null) {
      return;
    }
    for (Path execroot : FileTrees.entries(outputBase.resolve("execroot"))) {
      for (Path configuration : FileTrees.entries(execroot.resolve("bazel-out"))) {
        for (Path log : FileTrees.below(configuration.resolve("testlogs"))) {
          if (Files.isRegularFile(log) && (log.toString().endsWith(".log") || log.endsWith("test.xml"))) {
            FileTrees.copyFile(log, Paths.get(outputs, "child", logsName).resolve(configuration.relativize(log)));
          }
        }
      }
    }
  }
}
