import static org.junit.Assert.assertEquals;

import build.bazel.tests.integration.WorkspaceDriver;
import org.junit.Test;

/** Runs with Bazel 2.1.0. */
public class OldBazelTest {
  @Test
  public void givesNoFlagsThatItWouldRefuse() {
    assertEquals(0, WorkspaceDriver.bazelJavaFlagsForSandboxedRun().count());
  }
}
