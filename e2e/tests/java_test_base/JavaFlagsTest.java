import static java.util.stream.Collectors.toList;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import build.bazel.tests.integration.BazelBaseTestCase;
import build.bazel.tests.integration.BazelCommand;
import build.bazel.tests.integration.WorkspaceDriver;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.stream.Stream;
import org.junit.Test;

/** The child's environment names a JDK that is not there. */
public class JavaFlagsTest extends BazelBaseTestCase {
  @Test
  public void givesTheChildThisJdk() throws Exception {
    driver.scratchFile(
        "BUILD.bazel",
        "genrule(",
        "    name = 'home',",
        "    outs = ['home.txt'],",
        "    cmd = '$(JAVA) -XshowSettings:properties -version 2>&1 | sed -n \"s/.*java.home = //p\" >$@',",
        "    toolchains = ['@bazel_tools//tools/jdk:current_java_runtime'],",
        ")");

    BazelCommand without = build(Stream.empty()).mustRunAndReturnExitCode(1);
    assertTrue(without.toString(), without.toString().contains("/no/jdk"));

    build(WorkspaceDriver.bazelJavaFlagsForSandboxedRun()).mustRunSuccessfully();
    Path home = Paths.get(Files.readAllLines(driver.currentWorkspace().resolve("bazel-bin/home.txt")).get(0));
    assertEquals(Paths.get(System.getProperty("java.home")).toRealPath(), home.toRealPath());
  }

  private BazelCommand.Builder build(Stream<String> flags) {
    return driver
        .bazel(Stream.concat(Stream.of("build", "//:home"), flags).collect(toList()))
        .withEnvironmentVariable("JAVA_HOME", "/no/jdk");
  }
}
