export type { CaseFile } from "../io/case-file.ts";
export { FileError } from "../io/text.ts";
export { type LoadOptions, loadCase } from "./load-case.ts";
export { connectMpi, type MpiRanks } from "./mpi/connect.ts";
export { loadImage, loadMesh, loadTable } from "./read-data.ts";
export { type RunToDirectoryOptions, runToDirectory } from "./run-to-directory.ts";
