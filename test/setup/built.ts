import { buildFont } from "../../scripts/build-font.ts";

export async function setup() {
  await buildFont();
}
