package build.bazel.tests.integration;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The one workspace of this JVM. Its folder stays, since a server restarts when that is moved or deleted. */
final class ScratchWorkspace {
  private static ScratchWorkspace instance;

  private final Path root = TestEnvironment.path("BIT_WORKSPACE_DIR");

  /** The servers that were called since the workspace was new, the latest first. */
  private final List<Connection> connections = new ArrayList<>();

  /** What the workspace held when the test began. Null until it is first set up. */
  private Path original;

  private int generation;
  private String logsName = "workspace";

  private ScratchWorkspace() {}

  static synchronized ScratchWorkspace get() {
    if (instance == null) {
      instance = new ScratchWorkspace();
    }
    return instance;
  }

  synchronized Path root() {
    if (original == null) {
      throw new IllegalStateException("There is no workspace yet. Extend BazelBaseTestCase, or call driver.setUp().");
    }
    return root;
  }

  synchronized void nameLogs(String name) {
    logsName = name.replaceAll("[^\\w.-]", "_").replaceAll("(?<=.{200}).+", "");
  }

  synchronized void note(Connection connection) {
    if (connection.workspace().startsWith(root)) {
      connections.removeIf(connection::hasSameServerAs);
      connections.add(0, connection);
    }
  }

  synchronized void renew() throws IOException {
    if (original == null) {
      Path copy = newFolder("original");
      FileTrees.copyEntries(root, copy);
      original = copy;
    } else {
      try {
        resetServers();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("Interrupted while cleaning up after " + logsName + ".");
      }
      empty();
      FileTrees.copyEntries(original, root);
    }
    mark(root);
    generation++;
  }

  /** Runs while the last files are in place, as their startup options lead to the servers. */
  private void resetServers() throws IOException, InterruptedException {
    // The code under test may have called Bazel itself.
    if (connections.stream().noneMatch(connection -> connection.workspace().equals(root))) {
      connections.add(Connection.plain(root));
    }
    ServerReset reset = new ServerReset(root, generation + "-" + logsName);
    Set<Path> broken = new LinkedHashSet<>();
    for (Connection connection : connections) {
      if (!Connection.isWorkspace(connection.workspace()) || reset.run(connection).exitCode() != 0) {
        broken.add(connection.workspace());
      }
    }
    // A test may leave files that Bazel refuses, such as a bad .bazelrc.
    for (Path workspace : broken) {
      empty();
      mark(Files.createDirectories(workspace));
      BazelCommand result = reset.run(Connection.plain(workspace));
      if (result.exitCode() != 0) {
        throw new IOException("Cannot clean up after " + logsName + ", so its results could reach this test. "
            + "Check the test's startup options and flags.\n" + result);
      }
    }
    connections.clear();
  }

  // Bazel remembers a digest by a file's path, inode, size and time. While the old files exist, no inode comes again.
  private void empty() throws IOException {
    FileTrees.moveEntries(Files.createDirectories(root), newFolder("used"));
  }

  private static Path newFolder(String kind) throws IOException {
    return Files.createTempDirectory(TestEnvironment.path("TEST_TMPDIR"), kind + "-workspace");
  }

  // Old Bazels know only the one marker, and new ones need the other.
  private static void mark(Path workspace) throws IOException {
    if (!Connection.isWorkspace(workspace)) {
      Files.createFile(workspace.resolve("WORKSPACE"));
      Files.createFile(workspace.resolve("MODULE.bazel"));
    }
  }
}
