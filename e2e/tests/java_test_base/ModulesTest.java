import static org.junit.Assert.assertEquals;

import build.bazel.tests.integration.BazelBaseTestCase;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.Test;

/** What a server keeps of modules, each time with two workspaces that differ in one word. */
public class ModulesTest extends BazelBaseTestCase {
  @Test
  public void evaluatesAnOverriddenModulesExtensionAgain() throws Exception {
    for (String word : Arrays.asList("one", "two")) {
      driver.newWorkspace();
      Path hidden = driver.scratchFile("hidden", word);
      driver.scratchFile("lib/MODULE.bazel", "module(name = 'lib')");
      driver.scratchFile("lib/BUILD.bazel");
      driver.scratchFile(
          "lib/defs.bzl",
          "def _word(ctx):",
          "    return ctx.execute(['cat', '" + hidden + "']).stdout.strip()",
          "def _repo(ctx):",
          "    ctx.file('BUILD.bazel', 'filegroup(name = \"%s_%s\")' % (ctx.attr.word, _word(ctx)))",
          "repo = repository_rule(_repo, attrs = {'word': attr.string()})",
          "ext = module_extension(lambda ctx: [repo(name = 'a', word = _word(ctx)), repo(name = 'b')] and None)");
      driver.scratchFile(
          "MODULE.bazel",
          "bazel_dep(name = 'lib')",
          "local_path_override(module_name = 'lib', path = 'lib')",
          "use_repo(use_extension('@lib//:defs.bzl', 'ext'), 'a', 'b')");
      assertEquals(
          Arrays.asList("@a//:" + word + "_" + word, "@b//:_" + word),
          driver.bazel("query", "@a//:all + @b//:all").mustRunSuccessfully().outputLines());
    }
  }

  @Test
  public void readsARegistryAgain() throws Exception {
    for (String word : Arrays.asList("one", "two")) {
      driver.newWorkspace();
      String module = "module(name = 'lib', version = '1.0')";
      Path lib = driver.scratchFile(word + "/MODULE.bazel", module).getParent();
      driver.scratchFile(word + "/BUILD.bazel", "filegroup(name = '" + word + "')");
      driver.scratchFile("registry/bazel_registry.json", "{}");
      driver.scratchFile("registry/modules/lib/1.0/MODULE.bazel", module);
      driver.scratchFile("registry/modules/lib/1.0/source.json", "{'type': 'local_path', 'path': '" + lib + "'}");
      driver.scratchFile(
          "MODULE.bazel",
          "bazel_dep(name = 'lib', version = '1.0')",
          "single_version_override(module_name = 'lib', registry = 'file://" + lib.resolveSibling("registry") + "')");
      assertEquals(
          Arrays.asList("@lib//:" + word), driver.bazel("query", "@lib//:all").mustRunSuccessfully().outputLines());
    }
  }
}
