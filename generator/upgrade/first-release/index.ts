/** The one way into what serves only the first release, which kept no record of what it ejected. */
export { fitToFirstRelease } from "./adapt.js";
export { firstReleaseOverride } from "./recognise.js";
export { FIRST_RELEASE_TEXTS } from "./released.js";
export { presentName, releasedNameOf, successorsOf } from "./successors.js";
