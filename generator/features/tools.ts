import { type Feature, filesFrom } from "./feature.js";

export const tools: Feature = {
  name: "tools",
  needs: [],
  dependencies: ["rules_shell"],
  members: [],
  files: filesFrom("tools", "tools", [
    "BUILD.bazel",
    "create_scratch_dir.sh",
    "find_child_workspace_packages.sh",
    "remove_child_wksp_bazel_symlinks.sh",
    "update_deleted_packages.sh",
  ]),
};
