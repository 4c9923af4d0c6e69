export { DataError } from "./data-error.ts";
export { type ImageOptions, readImage } from "./image.ts";
export { describeVolume, parseLabels, selectLabels } from "./labels.ts";
export type { RawLayout } from "./raw.ts";
export { readSlices, type SliceFile } from "./slices.ts";
export { readMesh } from "./stl.ts";
export { readTable, type Table } from "./table.ts";
export type { Volume } from "./volume.ts";
