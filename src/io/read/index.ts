export { type ImageOptions, readImage } from "./image.ts";
export { readSlices, type SliceFile } from "./slices.ts";
export { readMesh } from "./stl.ts";
export { readTable, type Table } from "./table.ts";
export type { Volume } from "./volume.ts";
