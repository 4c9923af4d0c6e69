import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tiff } from "../io/read/support.ts";

const SIDE = 12;

/** The data files that the manual's code names. The scan has a grain of label 255 with a rim of 85, in pores of 0. */
export function writeFixtures(folder) {
  const labelAt = (...indices) => {
    const radius = Math.hypot(...indices.map((index) => index - (SIDE - 1) / 2));
    return radius < 3.5 ? 255 : radius < 4.5 ? 85 : 0;
  };
  const pages = Array.from({ length: SIDE }, (_, z) => ({
    256: SIDE,
    257: SIDE,
    strip: Uint8Array.from({ length: SIDE * SIDE }, (_, at) => labelAt(at % SIDE, Math.floor(at / SIDE), z)),
  }));
  for (const name of ["scan.tif", "scan.tiff"]) writeFileSync(join(folder, name), tiff(pages));
}
