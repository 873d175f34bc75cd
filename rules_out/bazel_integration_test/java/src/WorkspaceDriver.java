package build.bazel.tests.integration;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Fills a scratch workspace and runs Bazel in it.
 *
 * <p>A server is tied to its folder, so all drivers of a JVM share one workspace, and tests must run one at a time.
 */
public class WorkspaceDriver {
  /** Returns the absolute path of a runfile. The first segment is a repository, as the main repository names it. */
  public static Path runfile(String... segments) {
    return TestEnvironment.runfile(String.join("/", segments));
  }

  /** Prepares for a test, with a fresh workspace. */
  public void setUp() throws IOException {
    newWorkspace();
  }

  /** Starts afresh at the same path: with no earlier files, outputs, test results or repositories. */
  public void newWorkspace() throws IOException {
    ScratchWorkspace.get().renew();
  }

  /** Returns the workspace's absolute path. */
  public Path currentWorkspace() {
    return ScratchWorkspace.get().root();
  }

  /** Returns the absolute path of each file, folder and link in the workspace, sorted. It follows no link. */
  public List<Path> workspaceDirectoryContents() throws IOException {
    return FileTrees.below(currentWorkspace());
  }

  /** Writes lines to a file, with its folders, in UTF-8. Returns its absolute path. */
  public Path scratchFile(String path, String... lines) throws IOException {
    return scratchFile(path, Arrays.asList(lines));
  }

  /** Writes lines to a file, with its folders, in UTF-8. Returns its absolute path. */
  public Path scratchFile(String path, Iterable<String> lines) throws IOException {
    StringBuilder text = new StringBuilder();
    for (String line : lines) {
      text.append(line).append('\n');
    }
    return Files.write(FileTrees.makeRoomFor(inWorkspace(path)), text.toString().getBytes(UTF_8));
  }

  /** Writes a file as {@code scratchFile} does, and makes it executable. */
  public Path scratchExecutableFile(String path, String... lines) throws IOException {
    return scratchExecutableFile(path, Arrays.asList(lines));
  }

  /** Writes a file as {@code scratchFile} does, and makes it executable. */
  public Path scratchExecutableFile(String path, Iterable<String> lines) throws IOException {
    Path file = scratchFile(path, lines);
    FileTrees.makeExecutable(file);
    return file;
  }

  /** Copies the runfile REPOSITORY/PATH to that same path in the workspace. Returns the copy's absolute path. */
  public Path copyFromRunfiles(String path) throws IOException {
    return copyFromRunfiles(path, path);
  }

  /** Copies the runfile REPOSITORY/PATH to {@code destination}. Returns the copy's absolute path. */
  public Path copyFromRunfiles(String path, String destination) throws IOException {
    Path source = runfile(path);
    if (Files.isDirectory(source)) {
      throw new IllegalArgumentException("The runfile " + path + " is a folder. Use copyDirectoryFromRunfiles.");
    }
    Path copy = inWorkspace(destination);
    FileTrees.copyFile(source, copy);
    return copy;
  }

  /** Copies the runfiles below REPOSITORY/PATH, each to its own path without the folders of {@code stripPrefix}. */
  public void copyDirectoryFromRunfiles(String directory, String stripPrefix) throws IOException {
    Path path = Paths.get(directory).normalize();
    Path prefix = Paths.get(stripPrefix).normalize();
    if (!prefix.toString().isEmpty() && !path.startsWith(prefix)) {
      throw new IllegalArgumentException(
          directory + " does not start with the folders " + stripPrefix + ". Give its first folders, or \"\".");
    }
    Path source = runfile(directory);
    if (!Files.isDirectory(source)) {
      throw new IllegalArgumentException("The runfile " + directory + " is no folder. Use copyFromRunfiles.");
    }
    FileTrees.copyFollowingLinks(source, inWorkspace(prefix.relativize(path).toString()));
  }

  /** Prepares a call of Bazel. Startup options go before the command, as on a command line. */
  public BazelCommand.Builder bazel(String argument, String... more) {
    List<String> arguments = new ArrayList<>(Arrays.asList(more));
    arguments.add(0, argument);
    return bazel(arguments);
  }

  /** Prepares a call of Bazel. Startup options go before the command, as on a command line. */
  public BazelCommand.Builder bazel(List<String> arguments) {
    return new BazelCommand.Builder(currentWorkspace(), arguments);
  }

  private Path inWorkspace(String path) {
    Path resolved = currentWorkspace().resolve(path).normalize();
    if (!resolved.startsWith(currentWorkspace())) {
      throw new IllegalArgumentException(path + " leaves the workspace. Give a path inside it.");
    }
    return resolved;
  }
}
