import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import build.bazel.tests.integration.BazelBaseTestCase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import org.junit.Before;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** Each method leaves behind what would mislead the next. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class FreshTest extends BazelBaseTestCase {
  private static List<String> firstServer;

  @Before
  public void startsWithOnlyTheMarkers() throws Exception {
    Path root = driver.currentWorkspace();
    assertEquals(
        Arrays.asList(root.resolve("MODULE.bazel"), root.resolve("WORKSPACE")), driver.workspaceDirectoryContents());
  }

  @Test
  public void step1Passes() throws Exception {
    firstServer = info("server_pid");
    expect("one", "one", 0);
  }

  @Test
  public void step2RunsTheSameTestAgainAndItFails() throws Exception {
    assertTrue(Files.notExists(Paths.get(info("bazel-bin").get(0), "check")));
    expect("two", "one", 3);
    driver.scratchFile(".bazelrc", "common --no_such_flag");
    driver.scratchFile("locked/inner/file");
    assertTrue(driver.currentWorkspace().resolve("locked").toFile().setWritable(false));
    driver.bazel("build").mustRunAndReturnExitCode(2);
  }

  @Test
  public void step3SeesOnlyItsOwnFilesOnTheSameServer() throws Exception {
    expect("six", "one", 3);
    assertEquals(firstServer, info("server_pid"));
  }

  /** Nothing that Bazel watches differs between methods, but for the content of one file. */
  private void expect(String word, String keptWord, int exitCode) throws Exception {
    // Repositories and the test read this file behind Bazel's back.
    Path hidden = driver.scratchFile("hidden", word);
    driver.copyFromRunfiles("outer/rules.bzl", "rules.bzl");
    driver.copyFromRunfiles("outer/peek.bzl", "peek.bzl");
    String peeks = "[peek(name = name, file = '" + hidden + "') for name in ['refetched', 'kept_sdk']]";
    driver.scratchFile("MODULE.bazel", "peek = use_repo_rule('//:peek.bzl', 'peek')", peeks);
    driver.scratchFile(
        "BUILD.bazel",
        "load(':rules.bzl', 'script_test')",
        "load(':peek.bzl', 'cat')",
        "cat(name = 'words', srcs = ['word', '@refetched//:word', '@kept_sdk//:word'])",
        "script_test(name = 'check', code = 'grep one " + hidden + "', tags = ['no-sandbox'])");
    Files.setLastModifiedTime(driver.scratchFile("word", word), FileTime.fromMillis(1_000_000_000_000L));

    driver.bazel("test", "//:check", "//:words").mustRunAndReturnExitCode(exitCode);

    Path words = driver.currentWorkspace().resolve("bazel-bin/words.txt");
    assertEquals(Arrays.asList(word, word, keptWord), Files.readAllLines(words));
  }

  private List<String> info(String key) throws Exception {
    return driver.bazel("info", key).mustRunSuccessfully().outputLines();
  }
}
