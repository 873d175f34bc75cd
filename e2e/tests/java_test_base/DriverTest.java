import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Arrays.asList;
import static java.util.stream.Collectors.toList;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import build.bazel.tests.integration.BazelBaseTestCase;
import build.bazel.tests.integration.BazelCommand;
import build.bazel.tests.integration.OS;
import build.bazel.tests.integration.WorkspaceDriver;
import build.bazel.tests.integration.WorkspaceDriver.BazelWorkspaceDriverException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.Collections;
import java.util.stream.Stream;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.function.ThrowingRunnable;

/** Runs in a copy of `child`, whose target //:sh runs its argument. */
public class DriverTest extends BazelBaseTestCase {
  /** Has the name of the base's method, and throws more. */
  @BeforeClass
  @SuppressWarnings("unchecked")
  public static void setUpClass() throws Exception {
    BazelBaseTestCase.setUpClass();
    WorkspaceDriver.setUpClass();
  }

  @Test
  public void writesFiles() throws Exception {
    assertEquals("a\né\n", read(driver.scratchFile("deep/er/text", "a", "é")));
    assertEquals("b\n", read(driver.scratchFile("deep/er/text", Collections.singleton("b"))));
    assertFalse(Files.isExecutable(at("deep/er/text")));
    assertTrue(Files.isExecutable(driver.scratchExecutableFile("one.sh", "true")));
    assertTrue(Files.isExecutable(driver.scratchExecutableFile("two.sh", Collections.singleton("true"))));
    assertTrue(driver.workspaceDirectoryContents().containsAll(asList(at("deep"), at("deep/er/text"))));
    refuses("../out leaves the workspace", () -> driver.scratchFile("../out"));
    refuses("leaves the workspace", () -> driver.scratchFile(System.getenv("TEST_TMPDIR") + "/out"));
    refuses("is a folder", () -> driver.scratchFile("deep"));
  }

  @Test
  public void restoresTheWorkspaceAndFollowsNoLink() throws Exception {
    String build = read(at("BUILD.bazel"));
    Path outside = Files.createTempDirectory(Paths.get(System.getenv("TEST_TMPDIR")), "outside");
    Files.write(outside.resolve("file"), asList("mine"));
    Files.createSymbolicLink(at("folder"), outside);
    Files.createSymbolicLink(at("file"), outside.resolve("file"));
    driver.scratchFile("file", "replaced");
    driver.scratchFile("BUILD.bazel", "broken(");
    assertFalse(driver.workspaceDirectoryContents().contains(at("folder/file")));

    driver.newWorkspace();

    assertEquals(build, read(at("BUILD.bazel")));
    assertFalse(Files.exists(at("folder")));
    assertEquals("mine\n", read(outside.resolve("file")));
  }

  @Test
  public void copiesRunfiles() throws Exception {
    assertEquals("text\n", read(WorkspaceDriver.runfile("outer", "data", "a.txt")));
    assertEquals(at("outer/data/a.txt"), driver.copyFromRunfiles("outer/data/a.txt"));
    assertEquals("text\n", read(driver.copyFromRunfiles("outer/data/a.txt", "other/b.txt")));
    driver.copyDirectoryFromRunfiles("outer/data", "outer");
    assertFalse(Files.isSymbolicLink(at("data/a.txt")) || Files.isExecutable(at("data/a.txt")));
    driver.copyDirectoryFromRunfiles("outer/data", "outer/data/");
    assertTrue(Files.isExecutable(at("sub/tool.sh")));
    driver.copyDirectoryFromRunfiles("outer/data", "");
    assertTrue(Files.exists(at("outer/data/sub/tool.sh")));
    refuses("outer/typo is not in the runfiles", () -> driver.copyFromRunfiles("outer/typo"));
    refuses("Use copyDirectoryFromRunfiles", () -> driver.copyFromRunfiles("outer/data"));
    refuses("Use copyFromRunfiles", () -> driver.copyDirectoryFromRunfiles("outer/data/a.txt", ""));
    refuses("does not start with the folders out", () -> driver.copyDirectoryFromRunfiles("outer/data", "out"));
    for (String path : asList("outer/data/a.txt", "outer/data/typo", "outer")) {
      IllegalArgumentException refusal =
          assertThrows(BazelWorkspaceDriverException.class, () -> driver.copyDirectoryFromRunfiles(path, "outer/data"));
      assertTrue(refusal.getMessage().contains(path));
    }
  }

  @Test
  public void offersOtherWaysToCallBazel() throws Exception {
    driver.bazelWithoutJavaBaseConfig("query", "//:missing").mustRunAndReturnExitCode(7);
    assertEquals(asList("//:sh"), driver.bazelWithoutJavaBaseConfig(asList("query", "//:sh")).run().outputLines());
    ProcessBuilder query = new ProcessBuilder(driver.bazelBinPath().toString(), "query", "//:missing");
    assertEquals(7, query.directory(driver.currentWorkspace().toFile()).start().waitFor());
  }

  @Test
  public void tellsRepositoryRulesOfThisJdk() throws Exception {
    driver.scratchFile("jdk.bzl", "jdk = repository_rule(lambda ctx: fail('found ' + ctx.getenv('JAVA_HOME')))");
    driver.scratchFile("MODULE.bazel", read(at("MODULE.bazel")), "use_repo_rule('//:jdk.bzl', 'jdk')(name = 'jdk')");
    Stream<String> flags = WorkspaceDriver.bazelJavaFlagsForSandboxedRun();
    BazelCommand build = driver.bazel(Stream.concat(Stream.of("build", "@jdk"), flags).collect(toList())).run();
    assertTrue(build.toString(), build.toString().contains("found " + System.getProperty("java.home")));
  }

  @Test
  public void namesTheSystem() throws Exception {
    assertEquals(asList(OS.getCurrent() == OS.DARWIN ? "Darwin" : "Linux"), shell("uname").run().outputLines());
    assertEquals(System.getProperty("os.version"), OS.getVersion());
    String real = System.getProperty("os.name");
    try {
      assertEquals("DARWIN osx true", describeSystem("Mac OS X"));
      assertEquals("FREEBSD freebsd true", describeSystem("FreeBSD"));
      assertEquals("LINUX linux true", describeSystem("Linux"));
      assertEquals("WINDOWS windows false", describeSystem("Windows 11"));
      assertEquals("UNKNOWN unknown false", describeSystem("Plan 9"));
    } finally {
      System.setProperty("os.name", real);
    }
  }

  @Test
  public void appliesSettingsToOneCall() throws Exception {
    driver.scratchFile("sub/BUILD.bazel", "filegroup(name = 'here')");
    driver.scratchFile("kinds.bazelrc", "query --output=label_kind");
    BazelCommand.Builder query = driver.bazel(asList("query", ":here"));
    query.mustRunAndReturnExitCode(7);
    assertEquals(asList("//sub:here"), query.inWorkingDirectory(Paths.get("sub")).run().outputLines());
    query.withBazelrcFile(Paths.get("kinds.bazelrc"));
    assertEquals(asList("filegroup rule //sub:here"), query.run().outputLines());
    assertThrows(IOException.class, query.inWorkingDirectory(Paths.get("typo"))::run);

    String echo = "echo $FROM_BUILD $MINE";
    assertEquals(asList("env a b"), shell(echo).withEnvironmentVariable("MINE", "a b").run().outputLines());
    assertEquals(asList("env"), shell(echo).run().outputLines());
    assertEquals("flag", System.getProperty("from.build"));
  }

  @Test(timeout = 120_000)
  public void readsLargeOutputAndGivesNoInput() throws Exception {
    BazelCommand result = shell("cat; yes err | head -n 500000 >&2; yes out | head -n 500000; printf '\\377'").run();
    assertEquals(500_001, result.outputLines().size());
    assertEquals(500_000, Collections.frequency(result.errorLines(), "err"));
    assertTrue(result.toString().contains("[499801 more lines") && result.toString().length() < 10_000);
  }

  @Test
  public void showsOutputOnlyWhenVerbose() throws Exception {
    assertEquals(5, shell("echo LOUD | tr A-Z a-z; exit 5").runVerbose().exitCode());
    assertEquals(asList("quiet"), shell("echo QUIET | tr A-Z a-z").run().outputLines());
  }

  @Test
  public void usesTheOverride() throws Exception {
    driver.bazel("query", "@lib//:released").mustRunSuccessfully();
    // The launcher must still find that it was used.
    driver.newWorkspace();
  }

  @Test
  public void forgetsANestedWorkspace() throws Exception {
    for (String word : asList("one", "two")) {
      Path hidden = driver.scratchFile("nested/hidden", word);
      driver.copyFromRunfiles("outer/peek.bzl", "nested/peek.bzl");
      driver.scratchFile("nested/BUILD.bazel", "load(':peek.bzl', 'cat')", "cat(name = 'c', srcs = ['@r//:word'])");
      String peek = "use_repo_rule('//:peek.bzl', 'peek')(name = 'r', file = '" + hidden + "')";
      driver.scratchFile("nested/MODULE.bazel", read(at("MODULE.bazel")), peek);
      driver.bazel("build", "//:c").inWorkingDirectory(Paths.get("nested")).mustRunSuccessfully();
      assertEquals(word + "\n", read(at("nested/bazel-bin/c.txt")));
      driver.newWorkspace();
    }
  }

  private static String describeSystem(String javaName) {
    System.setProperty("os.name", javaName);
    return OS.getCurrent() + " " + OS.getCurrent().getCanonicalName() + " " + OS.isPosixCompatible();
  }

  private BazelCommand.Builder shell(String code) {
    return driver.bazel("run", "//:sh", "--", code);
  }

  private Path at(String path) {
    return driver.currentWorkspace().resolve(path);
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }

  private static void refuses(String message, ThrowingRunnable action) {
    String actual = assertThrows(Exception.class, action).getMessage();
    assertTrue(actual, actual.contains(message));
  }
}
