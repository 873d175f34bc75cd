package build.bazel.tests.integration;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Deletes the repositories that a test's own files could define. Bazel's own and a registry's stay. */
final class FetchedRepositories {
  private static final Pattern MARKER = Pattern.compile("@(.+)\\.marker");
  private static final Pattern OVERRIDE = Pattern.compile("module_name\\s*=\\s*(?:[\"']([\\w.-]+)[\"']\\s*[,)])?");
  private static final Pattern BAZELS_OWN = Pattern.compile(
      "bazel_tools([~+].*)?|platforms|internal_platforms_do_not_use|rules_java_builtin|rules_java[~+].*_config_repo"
          + "|remote_?jdk.*|remote_\\w+_tools.*|local_jdk|local_config_(cc|cc_toolchains|platform|sh|xcode)");

  private final Set<String> overriddenModules = new HashSet<>();
  private boolean overridesUnknownModule;

  FetchedRepositories(List<Path> workspaceFiles) throws IOException {
    for (Path file : workspaceFiles) {
      if (file.toString().endsWith("MODULE.bazel") && Files.isRegularFile(file) && Files.isReadable(file)) {
        Matcher override = OVERRIDE.matcher(new String(Files.readAllBytes(file), UTF_8));
        while (override.find()) {
          overridesUnknownModule |= override.group(1) == null;
          overriddenModules.add(override.group(1));
        }
      }
    }
  }

  void forget(Path outputBase) throws IOException {
    Path external = outputBase.resolve("external");
    for (Path entry : FileTrees.entries(external)) {
      Matcher marker = MARKER.matcher(entry.getFileName().toString());
      if (marker.matches() && isUnderTest(external, marker.group(1)) && !isKept(marker.group(1))) {
        Files.delete(entry);
        // A link shows the launcher that an override was used.
        Path folder = external.resolve(marker.group(1));
        if (!Files.isSymbolicLink(folder)) {
          FileTrees.delete(folder);
        }
      }
    }
    // From 8.3, Bazel keeps the results of reproducible module extensions here.
    Files.deleteIfExists(outputBase.resolve("MODULE.bazel.lock"));
  }

  private boolean isUnderTest(Path external, String name) throws IOException {
    if (BAZELS_OWN.matcher(name).matches()) {
      return false;
    }
    String module = name.split("[~+]", -1)[0];
    // A WORKSPACE's repository, or one of the root module's extensions.
    if (module.equals(name) || module.isEmpty() || module.equals("_main")) {
      return true;
    }
    Path sources = external.resolve(name.substring(0, module.length() + 1));
    return overridesUnknownModule || overriddenModules.contains(module) || isLinkToTheTest(sources);
  }

  private static boolean isLinkToTheTest(Path path) throws IOException {
    if (!Files.isSymbolicLink(path)) {
      return false;
    }
    Path target = Files.readSymbolicLink(path);
    return target.startsWith(TestEnvironment.path("BIT_STAGING_DIR"))
        || target.startsWith(TestEnvironment.path("TEST_SRCDIR"));
  }

  private static boolean isKept(String name) {
    String[] parts = name.split("[~+]");
    String last = parts[parts.length - 1];
    return Arrays.stream(System.getenv().getOrDefault("BIT_KEEP_REPOSITORIES", "").split(" "))
        .anyMatch(pattern -> last.matches(Pattern.quote(pattern).replace("*", "\\E.*\\Q")));
  }
}
