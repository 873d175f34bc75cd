package build.bazel.tests.integration;

import java.io.IOException;
import org.junit.Before;
import org.junit.Rule;
import org.junit.rules.TestName;

/** A base for JUnit 4 tests that drive Bazel. Its methods share one server, and each gets a fresh workspace. */
public abstract class BazelBaseTestCase {
  /** Names the folder that keeps a method's logs. JUnit needs a rule to be public. */
  @Rule public final TestName bazelTestName = new TestName();

  protected WorkspaceDriver driver = new WorkspaceDriver();

  /** Runs before a subclass's own set-up, and has a name that one will not override by accident. */
  @Before
  public final void setUpBazelWorkspace() throws IOException {
    driver.setUp();
    ScratchWorkspace.get().nameLogs(getClass().getSimpleName() + "." + bazelTestName.getMethodName());
  }
}
