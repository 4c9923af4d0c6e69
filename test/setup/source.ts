import { buildFont } from "../../scripts/build-font.ts";
import { buildKernels } from "../../scripts/build-kernels.ts";

export async function setup() {
  await buildKernels();
  await buildFont();
}
