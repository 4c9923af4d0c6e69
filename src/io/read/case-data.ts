import { region } from "../../case/region-schema.ts";
import { fileField } from "../../case/schema-parts.ts";
import { type Keys, validatePart } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { countMarked, type Voxels } from "../../geometry/labels.ts";
import type { CaseFile } from "../case-file.ts";
import { isMapping } from "../yaml.ts";
import { DataError, listSome, quote } from "./data-error.ts";
import type { ImageOptions } from "./image.ts";
import { describeVolume, selectLabels } from "./labels.ts";
import type { RawLayout } from "./raw.ts";
import type { Table } from "./table.ts";
import type { Volume } from "./volume.ts";

/** Workbooks are here so that they get the table reader's advice. */
const TABLE_NAME = /\.(csv|tsv|txt|xlsx?|ods)$/i;
/** Their entries are named by the user, and are never files. */
const WITHOUT_FILES = ["parameters", "probes"];

interface Storage extends Partial<Omit<RawLayout, "type">> {
  type?: string;
  array?: string;
}

/** Reads files by the names that a case gives them. */
export interface DataSource {
  image(name: string, options: ImageOptions): Promise<Volume>;
  mesh(name: string): Promise<Float64Array>;
  table(name: string): Promise<Table>;
}

/** Puts the contents of the files that a case names in their place. */
export async function resolveData(file: CaseFile, source: DataSource): Promise<CaseFile> {
  const data = new CaseData(source);
  try {
    return { ...file, definition: (await data.resolve(file.definition)) as CaseFile["definition"], notes: data.notes };
  } catch (error) {
    throw file.locate(error);
  }
}

/** The names of the files and folders that `resolveData` would read. */
export function namedFiles(value: unknown, keys: Keys = []): string[] {
  if (typeof value !== "object" || value === null || WITHOUT_FILES.includes(String(keys[0]))) return [];
  const { image, mesh, file } = value as Record<string, unknown>;
  if (keys.length === 2 && keys[0] === "regions") return [image, mesh].filter((name) => typeof name === "string");
  if (keys.length > 1 && typeof file === "string") return [file];
  return Object.entries(value).flatMap(([key, entry]) => namedFiles(entry, [...keys, key]));
}

export class CaseData {
  /** What was found in the files, as lines for the user. */
  readonly notes: string[] = [];
  private readonly fields = new Map<string, object>();

  constructor(private readonly source: DataSource) {}

  /** A copy of a part of the case. Faults other than those of files are left for the schema. */
  async resolve(value: unknown, keys: Keys = []): Promise<unknown> {
    if (typeof value !== "object" || value === null || WITHOUT_FILES.includes(String(keys[0]))) return value;
    if (isMapping(value) && keys.length === 2 && keys[0] === "regions") return this.region(value, keys);
    if (isMapping(value) && keys.length > 1 && typeof value.file === "string") return this.field(value, keys);
    const entries: [string, unknown][] = [];
    for (const [key, entry] of Object.entries(value))
      entries.push([key, await this.resolve(entry, [...keys, Array.isArray(value) ? Number(key) : key])]);
    return Array.isArray(value) ? entries.map(([, entry]) => entry) : Object.fromEntries(entries);
  }

  private async region(given: object, keys: Keys): Promise<object> {
    const input = validatePart(region, given, keys);
    const { image, mesh, values, solid, invert = false } = input;
    if (typeof mesh === "string") {
      const triangles = await this.source.mesh(mesh);
      this.notes.push(`${mesh}: ${triangles.length / 9} triangles`);
      return { ...input, mesh: triangles };
    }
    if (typeof image !== "string") return input;
    const volume = await this.source.image(image, imageOptions(input, keys));
    if (values === undefined) {
      const found = describeVolume(volume).find((line) => line.startsWith("Labels"));
      throw new CaseError([...keys, "values"], "missing", `Give the labels of the region. ${found}`);
    }
    const mask = selectLabels(volume, values);
    const selected = countMarked(mask) / mask.length;
    const share = invert ? 1 - selected : selected;
    const porosity = solid ? `, which leaves a porosity of ${Number((1 - share).toPrecision(6))}` : "";
    this.notes.push(
      ...describeVolume({ ...volume, name: image }),
      `${keys[1]} fills ${Number(share.toPrecision(6))} of the volume${porosity}`,
    );
    // The mask is smaller than most scans.
    return { ...input, image: { data: mask, shape: volume.shape, name: image }, values: 1 };
  }

  private async field(given: object, keys: Keys): Promise<object> {
    const input = validatePart(fileField, given, keys);
    const { file, column, shape } = input;
    const isTable = column !== undefined || (shape === undefined && TABLE_NAME.test(file));
    const identity = JSON.stringify(input);
    const data =
      this.fields.get(identity) ??
      (isTable ? await this.series(file, column) : await this.voxels(file, imageOptions(input, keys)));
    this.fields.set(identity, data);
    return data;
  }

  private async voxels(name: string, options: ImageOptions): Promise<Voxels> {
    const volume = { ...(await this.source.image(name, options)), name };
    if (volume.coloured) throw new DataError(name, "it is in colour, so it holds no field", "Save it as grey levels");
    this.notes.push(...describeVolume(volume));
    return volume;
  }

  private async series(name: string, column?: string): Promise<object> {
    const { times, columns, notes } = await this.source.table(name);
    const headings = [...columns.keys()];
    const chosen = column ?? (headings.length === 1 ? headings[0] : undefined);
    if (chosen === undefined || !columns.has(chosen)) {
      const problem = column === undefined ? "it has several columns of values" : `it has no column ${quote(column)}`;
      throw new DataError(name, problem, `Set column to one of ${listSome(headings.map(quote))}`);
    }
    this.notes.push(`${name}: column ${quote(chosen)}. ${notes.join(" ")}`);
    return { times, values: columns.get(chosen) };
  }
}

export function imageOptions({ shape, type, byteOrder, array }: Storage, keys: Keys): ImageOptions {
  if (shape && type) return { raw: { shape, type: type as RawLayout["type"], byteOrder } };
  if (!(shape || type || byteOrder)) return { array };
  const remedy = "A raw file needs both its shape and its type, such as uint8; other files need neither";
  throw new CaseError([...keys, shape ? "type" : "shape"], "missing", remedy);
}
