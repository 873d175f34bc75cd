/** Orders module versions as Bazel does: by release, then by pre-release. Build metadata plays no part. */
export function compareVersions(a: string, b: string): number {
  const [releaseA, prereleaseA] = split(a);
  const [releaseB, prereleaseB] = split(b);
  const finalLast = Number(prereleaseA.length === 0) - Number(prereleaseB.length === 0);
  return compareLists(releaseA, releaseB) || finalLast || compareLists(prereleaseA, prereleaseB);
}

function split(version: string): [string[], string[]] {
  const [, release = "", prerelease] = /^([^+-]*)(?:-([^+]*))?/.exec(version) ?? [];
  return [release.split("."), prerelease?.split(".") ?? []];
}

function compareLists(a: readonly string[], b: readonly string[]): number {
  for (const [index, left] of a.entries()) {
    const right = b[index];
    const order = right === undefined ? 1 : compareIdentifiers(left, right);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Numbers come before words. */
function compareIdentifiers(a: string, b: string): number {
  const isNumberA = /^\d+$/.test(a);
  const isNumberB = /^\d+$/.test(b);
  if (isNumberA !== isNumberB) return isNumberA ? -1 : 1;
  return (isNumberA && Number(a) - Number(b)) || Number(a > b) - Number(a < b);
}
