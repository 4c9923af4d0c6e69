/** At four bytes a letter, this leaves room for a frame's number in a name of 255 bytes. */
const MAX_LETTERS = 56;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** A distinct file name, without extension, for each field: its own name wherever the file system can hold that. */
export function fileStems(names: readonly string[], ignoresCase: boolean): Map<string, string> {
  const taken = new Set<string>();
  const identity = (stem: string): string => (ignoresCase ? stem.normalize().toUpperCase().toLowerCase() : stem);
  const reserved = (stem: string): boolean => process.platform === "win32" && WINDOWS_DEVICE.test(stem);
  return new Map(
    names.map((name) => {
      const base = [...name.replace(/[^\p{ID_Continue}]/gu, "_")].slice(0, MAX_LETTERS).join("");
      let stem = base;
      for (let copy = 2; taken.has(identity(stem)) || reserved(stem); copy++) stem = `${base}~${copy}`;
      taken.add(identity(stem));
      return [name, stem];
    }),
  );
}
