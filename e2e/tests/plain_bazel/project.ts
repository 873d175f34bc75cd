/** The ruleset and the child that the judged cases vary, and the steps that they draw from. */
import fc from "fast-check";
import { shell } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { integrity, sha256 } from "../../harness/files.js";
import { child } from "../../harness/fixtures.js";
import { workerFiles } from "../../harness/worker.js";

const sdk = await tarGz({ BUILD: 'exports_files(["word"])', word: "good" });

/** A module from the registry, whose rules use a label in ways that Bazel does not watch. */
const WRAPS = 'module(name = "wraps", version = "1.0")';
const wraps = await tarGz({
  "MODULE.bazel": WRAPS,
  BUILD: "",
  "defs.bzl": `
    def _impl(rctx):
        path = rctx.path(rctx.attr.file)
        if rctx.attr.copies:
            rctx.execute(["cp", path, "copy"])
        rctx.file("show.sh", "#!/bin/sh\\ncat '%s'\\n" % ("$0/../copy" if rctx.attr.copies else path))
        rctx.file("BUILD", "exports_files(['copy', 'show.sh'])")

    _wrap = repository_rule(_impl, attrs = {"copies": attr.bool(), "file": attr.label()})

    def _wrap_impl(mctx):
        for tag in mctx.modules[0].tags.file:
            _wrap(name = tag.name, copies = tag.copies, file = tag.file)

    wrap = module_extension(_wrap_impl, tag_classes = {"file": tag_class({"name": attr.string(), "copies": attr.bool(), "file": attr.label()})})
  `,
});

export function publish({ files, url }) {
  files["/sdk-1.0.tar.gz"] = sdk;
  files["/wraps.tar.gz"] = wraps;
  files["/registry/modules/wraps/1.0/MODULE.bazel"] = WRAPS;
  files["/registry/modules/wraps/1.0/source.json"] = JSON.stringify({
    url: `${url}/wraps.tar.gz`,
    integrity: integrity(wraps),
  });
}

const prints = (word) => `#!/bin/sh\necho ${word}\n`;
const WORKERS = "build --strategy=Copy=worker";

/** Each file's usual content, and then others, of which some break the build. null is no file. */
export const variantsFor = ({ url }) => ({
  "defs.bzl": ['WORD = "good"', 'WORD = "evil"', 'WORD = "good"  # fine', "WORD = (", null],
  "child/data.txt": ["good", "evil", null],
  "child/extra/BUILD.bazel": [null, 'filegroup(name = "fine")', 'fail("broken package")'],
  "child/outputs.bzl": ['NAME = "out"', 'NAME = "renamed"'],
  "child/unwatched.txt": ["good", "evil"],
  "child/labelled.txt": ["good", "evil", "other"],
  "child/strategy.bazelrc": [`${WORKERS} --strategy_regexp=picky=local`, WORKERS],
  "child/more.bazelrc": [
    "",
    "common --repo_env=WORD=evil",
    "build -c opt",
    "common --lockfile_mode=off",
    "common --repository_cache=.cache",
  ],
  "child/link.bzl": ["LINKS = False", "LINKS = True"],
  "leaves/extra.txt": [null, "evil"],
  "tool.in": [prints("good"), prints("evil"), "no ) shell"],
  "sdk_url.bzl": [`URL = "${url}/sdk-1.0.tar.gz"`, `URL = "${url}/sdk-2.0.tar.gz"`],
  "sdk_sha256.bzl": [`SHA256 = "${sha256(sdk)}"`, `SHA256 = "${sha256("other")}"`],
});

const fixedFiles = ({ bazelrc }) => ({
  "MODULE.bazel": `module(name = "parent")\nuse_repo(use_extension("//:sdk.bzl", "sdk"), "sdk")`,
  ".bazelignore": "child\n",
  "BUILD.bazel": `
    load(":folder.bzl", "folder", "passing_test")
    package(default_visibility = ["//visibility:public"])
    genrule(name = "tool", srcs = ["tool.in"], outs = ["tool.out"], cmd = "sh -n $< && cp $< $@", executable = True)
    genrule(name = "words", srcs = ["@sdk//:word"], outs = ["words.txt"], tools = [":tool"], cmd = "$(location :tool) | cat - $< >$@")
    genrule(name = "runs_source", srcs = ["tool.sh"], outs = ["ran.txt"], cmd = "$< >$@")
    folder(name = "folder", srcs = glob(["leaves/*"]))
    passing_test(name = "t")
  `,
  "tool.sh": prints("good"),
  "leaves/leaf.txt": "good",
  "folder.bzl": `
    def _impl(ctx):
        out = ctx.actions.declare_directory("folder")
        ctx.actions.run_shell(inputs = ctx.files.srcs, outputs = [out], command = "cp $@ " + out.path, arguments = [file.path for file in ctx.files.srcs])
        return [DefaultInfo(files = depset([out]))]
    folder = rule(_impl, attrs = {"srcs": attr.label_list(allow_files = True)})

    def _test_impl(ctx):
        ctx.actions.write(ctx.outputs.executable, "#!/bin/sh\\n", is_executable = True)
    passing_test = rule(_test_impl, test = True)
  `,
  "sdk.bzl": `
    load(":sdk_sha256.bzl", "SHA256")
    load(":sdk_url.bzl", "URL")
    def _impl(rctx):
        print("fetching the SDK")
        rctx.download_and_extract(URL, sha256 = SHA256)
        if "WORD" in rctx.os.environ:
            rctx.file("word", rctx.os.environ["WORD"])
        return rctx.repo_metadata(reproducible = True) if hasattr(rctx, "repo_metadata") else None
    download = repository_rule(_impl)
    sdk = module_extension(lambda _: download(name = "sdk"))
  `,
  ...child(
    "child",
    `
    load("@parent//:defs.bzl", "WORD")
    load(":outputs.bzl", "NAME")
    load(":copy.bzl", "copy")
    text(name = NAME, content = WORD)
    [copy(name = name, src = name + ".txt") for name in ["data", "picky"]]
    genrule(name = "counted", srcs = ["picky.txt"], outs = ["counted.txt"], cmd = "touch $@; printf ran >>$$(dirname $$(readlink $<))/ran", tags = ["no-sandbox"])
    genrule(name = "fetched", srcs = ["@copied//:copy", "@linking//:word"], tools = ["@wrapper//:show.sh"], outs = ["fetched.txt"], cmd = "(cat $(SRCS) && $(location @wrapper//:show.sh)) >$@")
    script(name = "show", data = [":fetched"], code = 'cat fetched.txt; echo " $*"')
    script_test(name = "t", data = ["data", "picky", "@peeked//:copy", "@parent//:folder", "@parent//:runs_source", "@parent//:words"],
        code = "! cat ../parent?/words.txt ../parent?/folder/* data.copy picky.copy ../*peeked/copy | grep evil")
    `,
    {
      ".bazelrc": `${bazelrc}import %workspace%/strategy.bazelrc\nimport %workspace%/more.bazelrc\n`,
      "MODULE.bazel": `
        bazel_dep(name = "parent")
        local_path_override(module_name = "parent", path = "..")
        use_repo(use_extension("//:peek.bzl", "own"), "hidden", "linking", "peeked")
        bazel_dep(name = "wraps", version = "1.0")
        wrap = use_extension("@wraps//:defs.bzl", "wrap")
        wrap.file(name = "copied", copies = True, file = "//:labelled.txt")
        wrap.file(name = "wrapper", file = "@hidden//:copy")
        use_repo(wrap, "copied", "wrapper")
      `,
      "WORKSPACE.bzlmod": "",
      // As a worker the tool is broken for one input, and remembers its first.
      ...workerFiles('if [[ $input == picky.txt ]]; then echo evil; else echo "$first"; fi'),
      "picky.txt": "good",
      "peek.bzl": `
        load(":link.bzl", "LINKS")

        def _peek_impl(rctx):
            rctx.execute(["cp", rctx.workspace_root.get_child("unwatched.txt"), "copy"])
            rctx.file("BUILD.bazel", "exports_files(['copy'])")
        peek = repository_rule(_peek_impl)

        # In the repo contents cache, a relative link to a sibling leads nowhere.
        def _link_impl(rctx):
            sibling = rctx.path(Label("@peeked//:copy")).dirname.basename
            rctx.execute(["ln", "-s", "../%s/copy" % sibling, "word"] if LINKS else ["touch", "word"])
            rctx.file("BUILD.bazel", "exports_files(['word'])")
            return rctx.repo_metadata(reproducible = True) if hasattr(rctx, "repo_metadata") else None
        link = repository_rule(_link_impl)

        own = module_extension(lambda _: [peek(name = "peeked"), peek(name = "hidden"), link(name = "linking")] and None)
      `,
    },
  ),
});

/** `chosen` has the index of a variant for each file that does not have its usual content. */
export function projectWith(server, chosen) {
  const variants = Object.entries(variantsFor(server)).map(([path, all]) => [path, all[chosen[path] ?? 0]]);
  return { ...fixedFiles(server), ...Object.fromEntries(variants.filter(([, content]) => content !== null)) };
}

// Without --keep_going, chance would decide which error comes first, and what is built before it.
export const BUILD = "call build --keep_going //...";
export const TEST = "call test --keep_going //... @parent//:t";

const COMMANDS = [
  BUILD,
  TEST,
  TEST,
  `${BUILD} --noallow_analysis_cache_discard`,
  `BAZEL_SH=/bin/false ${BUILD}`,
  `WORD=evil ${TEST}`,
  "call run --keep_going //:show -- an argument",
  "call query --keep_going --noimplicit_deps 'deps(//...)'",
  "call cquery --keep_going //...",
  "call aquery --keep_going 'mnemonic(TestRunner, //...)'",
  "call fetch --keep_going //:t",
  "call mod graph --depth=1",
  "call clean",
];

/** Each case has a few changed files, and then commands with edits between them. */
export function drawCases(server, seed, count) {
  const variants = variantsFor(server);
  const change = fc
    .constantFrom(...Object.keys(variants))
    .chain((path) => fc.tuple(fc.constant(path), fc.nat(variants[path].length - 1)));
  const rewrite = change.map(([path, index]) => {
    const content = variants[path][index];
    const file = shell(`../${path}`);
    return content === null ? `rm -f ${file}` : `mkdir -p "$(dirname ${file})"; printf %s ${shell(content)} >${file}`;
  });
  const edit = fc.oneof(
    { arbitrary: rewrite, weight: 4 },
    fc.constantFrom("chmod -x ../tool.sh", "chmod +x ../tool.in"),
  );
  const step = fc.tuple(fc.array(edit, { maxLength: 1 }), fc.constantFrom(...COMMANDS));
  const drawn = fc.record({
    chosen: fc.array(change, { maxLength: 2 }).map(Object.fromEntries),
    steps: fc.array(step, { minLength: 1, maxLength: 3 }).map((steps) => steps.flat(2)),
  });
  return fc.sample(drawn, { seed, numRuns: count, unbiased: true });
}
