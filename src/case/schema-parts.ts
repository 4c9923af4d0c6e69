import * as z from "zod/mini";
import type { Voxels } from "../geometry/labels.ts";
import type { NumericArray } from "../symbolic/expression.ts";
import { suggest } from "./suggest.ts";

// Building blocks of the case schema. Each `error` is the remedy that the user will read.

export function described<Schema extends z.ZodMiniType>(schema: Schema, description: string): Schema {
  return schema.check(z.describe(description));
}

export function optional<Schema extends z.ZodMiniType>(schema: Schema, description: string): z.ZodMiniOptional<Schema> {
  return z.optional(described(schema, description));
}

/** An object that refuses keys it does not know. */
export function section<Shape extends z.core.$ZodLooseShape>(shape: Shape): ReturnType<typeof z.strictObject<Shape>> {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? suggest(issue.keys[0], known, "keys")
        : `Give a section with keys from: ${known.join(", ")}`,
  });
}

export function choice<const Values extends readonly string[]>(
  values: Values,
): z.ZodMiniEnum<{ [Value in Values[number]]: Value }> {
  return z.enum(values, { error: (issue) => suggest(String(issue.input), values, "choices") });
}

export function named<Schema extends z.ZodMiniType>(
  schema: Schema,
  example: string,
): z.ZodMiniRecord<z.ZodMiniString<string>, Schema> {
  return z.record(z.string(), schema, { error: `Give a section of named entries, such as ${example}` });
}

export function perAxis<Schema extends z.ZodMiniType>(schema: Schema): z.ZodMiniArray<Schema> {
  return z.array(schema, { error: "Give a list with one entry per axis, such as [1, 0.5]" });
}

export function isNumericArray(value: unknown): value is NumericArray {
  return ArrayBuffer.isView(value) && "length" in value && !value.constructor.name.startsWith("Big");
}

/** Only the library can be given one, so the JSON Schema leaves it out. */
export const typedArray = z.custom<NumericArray>(isNumericArray);

export const constant = z.union([z.number(), z.string()], {
  error: "Give a finite number, or an expression in quotes",
});

/** Measured values against time, joined by straight lines. */
export interface Series {
  times: NumericArray | number[];
  values: NumericArray | number[];
}

const isList = (value: unknown): boolean => Array.isArray(value) || isNumericArray(value);

export const voxels = z.custom<Voxels>((value) => {
  const { data, shape } = Object(value);
  return isNumericArray(data) && Array.isArray(shape);
});
const series = z.custom<Series>((value) => isList(Object(value).times) && isList(Object(value).values));

/** How an image is kept in its file. */
export const storage = {
  shape: optional(z.array(z.number(), { error: "Give [nx, ny, nz]" }), "Of a raw file: [nx, ny, nz], with x fastest."),
  type: optional(z.string({ error: "Give a type, such as uint8" }), "Of a raw file: uint8, uint16, float32 and so on."),
  byteOrder: optional(choice(["little", "big"]), "Of a raw file. Default little."),
  array: optional(z.string({ error: "Give a name" }), "Which array of a VTI file to read."),
};

export const fileField = section({
  file: described(
    z.string({ error: "Give the name of a file" }),
    "An image with one value per cell, or a CSV table of values against time. The path is relative to the case file.",
  ),
  column: optional(z.string({ error: "Give a heading, in quotes" }), "Which column of a table to read."),
  ...storage,
}).register(z.globalRegistry, { id: "file" });

export const coefficient = z.union([z.number(), z.string(), typedArray, voxels, series, fileField], {
  error: "Give a finite number, an expression in quotes, or { file: name }",
});

export const flag = z.boolean({ error: "Write true or false" });
