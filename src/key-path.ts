// Apart from errors.ts, of which the bundles for Node see only what the core exports.

/** Keys as users write them, such as `scalars.a.velocity[1]`. */
export function formatPath(keys: readonly (string | number)[]): string {
  return keys.reduce<string>((path, key) => {
    if (typeof key === "number") return `${path}[${key}]`;
    return path ? `${path}.${key}` : key;
  }, "");
}
