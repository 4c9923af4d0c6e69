import { DataError, damaged, truncated } from "./data-error.ts";
import { Stack } from "./stack.ts";
import { type Directory, readDirectories } from "./tiff-directories.ts";
import { decodePage, describePage, type Page, storedBlock } from "./tiff-page.ts";
import { countVoxels, formatShape, type Picture } from "./volume.ts";

const THUMBNAIL_OR_MASK = 0b101;
const MOST_CHANNELS = 4;
const METRES = new Map(Object.entries({ nm: 1e-9, um: 1e-6, micron: 1e-6, microns: 1e-6, mm: 1e-3, cm: 1e-2, m: 1 }));

export function readTiff(bytes: Uint8Array, file: string): Picture {
  const directories = readDirectories(bytes, file);
  const pages = directories
    .filter(({ value }) => !((value("subfileType") ?? 0) & THUMBNAIL_OR_MASK))
    .map((directory) => describePage(directory, file));
  if (pages.length === 0) throw damaged(file, "it has no page");
  const [first] = pages;
  const description = first.directory.text("description");
  const notes: string[] = [];
  const stated = statedDepth(description, first, notes, file);
  // ImageJ and tifffile may write one directory, with the other pages' pixels straight after the first's.
  const contiguous = pages.length === 1 && stated > 1 && first.codec.ratio === 1;
  const depth = contiguous ? stated : pages.length;
  if (depth < stated) {
    const problem = `it has ${depth} of the ${stated} pages that its description states`;
    throw new DataError(file, problem, "Copy it again; if it was cut from a stack on purpose, remove its description");
  }
  checkSizes(bytes, pages, depth, file);

  let picture: Picture;
  if (depth === 1) picture = decodePage(bytes, first, 0, file);
  else {
    const stack = new Stack(file, depth);
    for (let z = 0; z < depth; z++) {
      const [page, shift] = contiguous ? [first, z * first.bytes] : [pages[z], 0];
      stack.add(decodePage(bytes, page, shift, file), `page ${z + 1}`);
    }
    picture = stack.finish();
  }
  if (pages.length < directories.length) notes.push("Thumbnail and mask pages are left out.");
  return {
    ...picture,
    notes: [...picture.notes, ...notes],
    ...calibration(description, first.directory, picture.shape.length),
    axes: ["columns", "rows from the top", "pages"],
  };
}

/** Refuses, before anything is allocated, sizes that the file's bytes cannot account for. */
function checkSizes(bytes: Uint8Array, pages: Page[], depth: number, file: string): void {
  const shape = [pages[0].width, pages[0].height, depth];
  countVoxels(shape, Math.ceil(pages[0].bits / 8), file);
  const least = pages.reduce((sum, page) => sum + page.bytes / page.codec.ratio, 0) * (depth / pages.length);
  if (least > bytes.length) throw truncated(file, `the ${formatShape(shape)} pixels that its header states`);
  const blocks = pages.reduce((sum, page) => sum + page.blockCount, 0);
  if (blocks > bytes.length) throw damaged(file, "it lists more strips or tiles than it has bytes");
  for (const page of pages) storedBlock(bytes, page, page.blockCount - 1, 0, file);
}

function imageJSetting(description: string, key: string): string | undefined {
  return description.startsWith("ImageJ=") ? new RegExp(`^${key}=(.*)`, "m").exec(description)?.[1] : undefined;
}

/** The number of pages according to ImageJ, tifffile or OME. Pages that run over two axes are not a volume. */
function statedDepth(description: string, page: Page, notes: string[], file: string): number {
  const imageJ = (key: string): number => Number(imageJSetting(description, key) ?? 1);
  const ome = (axis: string): number => Number(new RegExp(`\\bSize${axis}="(\\d+)"`).exec(description)?.[1] ?? 1);
  const shape = /"shape": \[([\d, ]+)\]/.exec(description)?.[1].split(",").map(Number) ?? [];
  const arrayAxes = shape.filter((count) => count > 1).length - (page.channels > 1 ? 1 : 0);
  const channels = Math.max(imageJ("channels"), ome("C"));
  // Unless told the axes, tifffile calls the pages of a 3D array channels.
  const misnamed = channels > MOST_CHANNELS && imageJ("slices") * imageJ("frames") * ome("Z") * ome("T") === 1;
  if (misnamed) notes.push(`The file calls its ${channels} pages channels. They are read as slices.`);
  if (
    (channels > page.channels && !misnamed) ||
    Math.min(imageJ("slices"), imageJ("frames")) > 1 ||
    Math.min(ome("Z"), ome("T")) > 1 ||
    arrayAxes > 3
  ) {
    throw new DataError(file, "its pages hold several channels or times", "Save one channel at one time as a stack");
  }
  if (!description.includes('"truncated": true')) return imageJ("images") || 1;
  return shape.reduce((product, count) => product * count, 1) / (page.width * page.height * page.channels);
}

/** Only ImageJ's calibration is trusted: other programs put a printing resolution in the same tags. */
function calibration(description: string, { value }: Directory, dimensions: number): Partial<Picture> {
  const sizes = [
    1 / (value("xResolution") ?? 0),
    1 / (value("yResolution") ?? 0),
    Number(imageJSetting(description, "spacing") ?? 1),
  ];
  const spacing = ["unit", "yunit", "zunit"].slice(0, dimensions).map((key, axis) => {
    const unit = imageJSetting(description, key) ?? imageJSetting(description, "unit") ?? "";
    return sizes[axis] * (METRES.get(unit.replace(/^(\\u00B5|Â?µ)/i, "u")) ?? 0);
  });
  return spacing.every((size) => size > 0 && Number.isFinite(size)) ? { spacing, spacingUnit: "m" } : {};
}
