package build.bazel.tests.integration;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;

/** Finds what the test was given: its folders, its launcher and its runfiles. */
final class TestEnvironment {
  private TestEnvironment() {}

  static Path path(String variable) {
    String value = System.getenv(variable);
    if (value == null || value.isEmpty()) {
      throw new IllegalStateException(variable + " is not set, so this is no integration test. Declare it with "
          + "bazel_java_integration_test, and run NAME or NAME_bazel_SUFFIX, not NAME_java_runner.");
    }
    return Paths.get(value);
  }

  static Path runfile(String path) {
    Path root = path("TEST_SRCDIR");
    String repository = path.split("/", 2)[0];
    Path file = root.resolve(canonicalName(root, repository) + path.substring(repository.length()));
    if (!Files.exists(file)) {
      throw new IllegalArgumentException(
          path + " is not in the runfiles. Add it to the test's data, and start its path with its repository.");
    }
    return file;
  }

  private static String canonicalName(Path root, String repository) {
    Path mapping = root.resolve("_repo_mapping");
    if (!Files.exists(mapping)) {
      return repository;
    }
    // A row has the repository that asks, which is empty for the main one, the name that it uses, and the answer.
    String start = "," + repository + ",";
    try {
      return Files.readAllLines(mapping).stream()
          .filter(row -> row.startsWith(start))
          .map(row -> row.substring(start.length()))
          .findFirst()
          .orElse(repository);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
