import { readdirSync, readFileSync } from "node:fs";
import { encode } from "fast-png";
import { expect } from "vitest";
import { DataError } from "../../../src/io/read/data-error.ts";

const FOLDER = new URL("fixtures/", import.meta.url);
export const FIXTURES = readdirSync(FOLDER).filter((name) => /\.(tif|png|npy|vti)$/.test(name));
export const fixture = (name) => new Uint8Array(readFileSync(new URL(name, FOLDER)));
export const utf8 = (text) => new TextEncoder().encode(text);
export const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
export const greyPng = (width, height, values, options = {}) =>
  encode({ width, height, channels: 1, depth: 8, data: Uint8Array.from(values), ...options });

/** The result, or undefined if the reader refused with its own error. */
export async function resultOrRefusal(read) {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return undefined;
  }
}

export async function expectRefusal(read, message) {
  const attempt = (async () => read())();
  await expect(attempt).rejects.toBeInstanceOf(DataError);
  await expect(attempt).rejects.toThrow(message);
}

export function corrupt(bytes, changes) {
  const copy = Uint8Array.from(bytes);
  for (const [place, value] of changes) copy[place % copy.length] = value;
  return copy;
}

/** A little-endian TIFF. Each page is its one strip and its tags, by code; a tag is a number or a text. */
export function tiff(pages) {
  const parts = [Buffer.from("II*\0\0\0\0\0", "latin1")];
  let length = 8;
  const append = (bytes) => {
    parts.push(Buffer.from(bytes));
    length += bytes.length;
    return length - bytes.length;
  };
  let link = parts[0];
  for (const { strip, ...tags } of pages) {
    const entries = Object.entries({ 258: 8, 262: 1, 273: append(strip), 279: strip.length, ...tags });
    const directory = Buffer.alloc(6 + 12 * entries.length);
    directory.writeUInt16LE(entries.length);
    entries.forEach(([code, value], index) => {
      const text = typeof value === "string";
      directory.writeUInt16LE(Number(code), 2 + 12 * index);
      directory.writeUInt16LE(text ? 2 : 4, 4 + 12 * index);
      directory.writeUInt32LE(text ? value.length : 1, 6 + 12 * index);
      directory.writeUInt32LE(text ? append(utf8(value)) : value, 10 + 12 * index);
    });
    link.writeUInt32LE(append(directory), link.length - 4);
    link = parts.at(-1);
  }
  return Buffer.concat(parts);
}

export function npy(descriptor, shape, bytes, fortran = false) {
  const header = `{'descr': '${descriptor}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape},), }\n`;
  return Buffer.concat([Buffer.from("\x93NUMPY\x01\0", "latin1"), Buffer.of(header.length, 0), utf8(header), bytes]);
}
