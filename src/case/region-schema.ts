import * as z from "zod/mini";
import { constant, described, flag, optional, section, storage, typedArray, voxels } from "./schema-parts.ts";

const label = z.union([z.number(), z.string()]);
const perAxisOfMesh = z.array(constant, { error: "Give a list with up to three entries" });

export const region = section({
  inside: optional(
    z.union([z.string(), typedArray], { error: 'Give a condition in quotes, such as "hypot(x, y) < 0.1"' }),
    "A condition on the position.",
  ),
  image: optional(
    z.union([z.string(), typedArray, voxels], { error: "Give the name of an image, or of a folder of slices" }),
    "A scan with one voxel per cell, in place of inside. The path is relative to the case file.",
  ),
  values: optional(
    z.union([label, z.array(label)], { error: 'Give labels, such as 0, "0,2" or "90..255"' }),
    "The image's labels that make up the region.",
  ),
  smooth: optional(flag, "Gives a solid image the normals, and so the area, of a smooth surface."),
  ...storage,
  mesh: optional(
    z.union([z.string(), typedArray], { error: "Give the name of an STL file" }),
    "An STL file, in place of inside. The path is relative to the case file.",
  ),
  scale: optional(
    z.union([constant, perAxisOfMesh], { error: "Give one factor, or one for each axis" }),
    "A corner p of the mesh lies at scale * p + offset. Default 1.",
  ),
  offset: optional(perAxisOfMesh, "Default 0. In 2D, a third entry chooses the slice."),
  invert: optional(flag, "The region is what lies outside the mesh, or has other labels. For a mesh of the fluid."),
  solid: z.optional(
    described(
      flag,
      "A solid is outside the domain, and its surface is a boundary. Otherwise the region is a material.",
    ),
  ),
});
