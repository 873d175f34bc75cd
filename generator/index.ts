export { type Location, type Problem, SpecError } from "./errors.js";
export { renderRuleset } from "./pipeline.js";
export type { OutputFile, OutputFiles } from "./render/files.js";
export { attr, defineRuleset, macro, moduleExtension, repositoryRule, rule, struct } from "./spec/builders.js";
export type * from "./spec/types.js";
