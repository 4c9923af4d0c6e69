export { analyze } from "./analyze.ts";
export { caseOfScheme } from "./bare.ts";
export { plotStableRegion } from "./picture.ts";
export type * from "./types.ts";
