export type { CaseFile } from "../case-file.ts";
export { resultFiles } from "../results.ts";
export { FileError } from "../text.ts";
export { readCase } from "./case.ts";
export { type ImageOptions, readImage } from "./image.ts";
export { readSlices, type SliceFile } from "./slices.ts";
export { readMesh } from "./stl.ts";
export { readTable, type Table } from "./table.ts";
export type { Volume } from "./volume.ts";
