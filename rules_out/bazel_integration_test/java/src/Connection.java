package build.bazel.tests.integration;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** How a call reached its server, so that a later one reaches the same server without restarting it. */
final class Connection {
  private final Path workspace;
  private final List<String> startupOptions;
  private final Map<String, String> environment;

  private Connection(Path workspace, List<String> startupOptions, Map<String, String> environment) {
    this.workspace = workspace;
    this.startupOptions = new ArrayList<>(startupOptions);
    this.environment = new TreeMap<>(environment);
  }

  static Connection plain(Path workspace) {
    return new Connection(workspace, Collections.emptyList(), Collections.emptyMap());
  }

  static Connection of(Path folder, List<String> arguments, Map<String, String> environment) {
    Path workspace = folder;
    while (workspace.getParent() != null && !isWorkspace(workspace)) {
      workspace = workspace.getParent();
    }
    int command = 0;
    while (command < arguments.size() && !arguments.get(command).matches("[a-z][a-z_-]*")) {
      command++;
    }
    return new Connection(workspace, arguments.subList(0, command), environment);
  }

  static boolean isWorkspace(Path folder) {
    return Stream.of("MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel")
        .anyMatch(marker -> Files.isRegularFile(folder.resolve(marker)));
  }

  Path workspace() {
    return workspace;
  }

  boolean hasSameServerAs(Connection other) {
    return choices().equals(other.choices());
  }

  BazelCommand run(String... arguments) throws IOException, InterruptedException {
    List<String> line = new ArrayList<>(startupOptions);
    Collections.addAll(line, arguments);
    return Subprocess.bazel(workspace, line, environment, false);
  }

  private List<Object> choices() {
    return Arrays.asList(workspace, startupOptions, environment.get("BIT_STARTUP_OPTIONS"));
  }
}
