import { type CaseFile, parseCaseFile } from "../case-file.ts";
import { resolveData } from "./case-data.ts";
import { DataError } from "./data-error.ts";
import { readImage } from "./image.ts";
import { readSlices, type SliceFile } from "./slices.ts";
import { readMesh } from "./stl.ts";
import { readTable } from "./table.ts";

/**
 * Reads a YAML or JSON case, and the data that it names from `files`. Those go by the names that the case uses, and a
 * folder's slices by `folder/slice`.
 */
export async function readCase(bytes: Uint8Array, name: string, files: readonly SliceFile[] = []): Promise<CaseFile> {
  const bytesOf = (wanted: string): Promise<Uint8Array> => {
    const file = files.find((candidate) => candidate.name === wanted);
    if (!file) throw new DataError(wanted, "this file is not among those given", "Add it, under this name");
    return file.read();
  };
  return resolveData(parseCaseFile(bytes, name), {
    async image(wanted, options) {
      const folder = `${wanted}/`;
      const slices = files
        .filter((file) => file.name.startsWith(folder))
        .map((file): SliceFile => ({ name: file.name.slice(folder.length), read: () => file.read() }));
      return slices.length > 0
        ? readSlices(slices, wanted, options)
        : readImage(await bytesOf(wanted), wanted, options);
    },
    mesh: async (wanted) => readMesh(await bytesOf(wanted), wanted),
    table: async (wanted) => readTable(await bytesOf(wanted), wanted),
  });
}
