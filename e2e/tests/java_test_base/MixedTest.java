package com.example;

import build.bazel.tests.integration.BazelBaseTestCase;
import org.junit.Test;

/** One method passes, and two fail. */
public class MixedTest extends BazelBaseTestCase {
  @Test
  public void passes() throws Exception {
    driver.bazel("info", "release").mustRunSuccessfully();
  }

  @Test
  public void expectsSuccess() throws Exception {
    driver.scratchFile("BUILD.bazel");
    driver.bazel("query", "//:missing + //:all").withEnvironmentVariable("WHY", "to fail").mustRunSuccessfully();
  }

  @Test
  public void expectsFailure() throws Exception {
    driver.bazel("info", "release").mustRunAndReturnExitCode(1);
  }
}
