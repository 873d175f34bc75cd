import { dirname } from "node:path/posix";
import type { Problem } from "../errors.js";
import type { Requested } from "../spec/ruleset.js";
import { type Draft, MANIFEST_PATH, REGULAR, withBanner } from "./files.js";

type Claim = Requested & Partial<Omit<Draft, "content">>;

/** The files rendered so far. Two claims on one path are a mistake, also where only their case differs. */
export class Drafts {
  readonly files = new Map<string, Draft>();
  private readonly claims = new Map<string, Claim & { isFolder?: boolean }>([[MANIFEST_PATH, {}]]);

  constructor(private readonly problems: Problem[]) {}

  add(path: string, content: string, claim: Claim = {}): void {
    const folders: string[] = [];
    for (let folder = dirname(path).toLowerCase(); folder !== "."; folder = dirname(folder)) folders.push(folder);
    const rival =
      this.claims.get(path.toLowerCase()) ??
      folders.map((folder) => this.claims.get(folder)).find((other) => other && !other.isFolder);
    if (rival) {
      const location = (claim.origin ?? rival.origin ?? this.claims.get(folders[0] ?? "")?.origin)?.();
      this.problems.push({ location, message: `"${path}" collides with another file`, fix: "Choose another name." });
      return;
    }
    this.claims.set(path.toLowerCase(), claim);
    for (const folder of folders)
      this.claims.set(folder, { isFolder: true, origin: claim.origin ?? this.claims.get(folder)?.origin });
    const { template, partials, traces, mode = REGULAR } = claim;
    const whole = withBanner(path, content, template);
    const bannerLength = whole.length - content.length;
    const declaration = claim.declaration && { ...claim.declaration, at: claim.declaration.at + bannerLength };
    this.files.set(path, { content: whole, mode, template, partials, traces, declaration });
  }
}
