import { closest, distance } from "fastest-levenshtein";

const MOST_LISTED = 30;
const MOST_KINDS = 4;

/** A remedy for a name that is not one of `known`: the nearest if it is near, and else the list. */
export function suggest(name: string, known: readonly string[], plural: string): string {
  if (known.length === 0) return `Remove it: there are no ${plural} to choose from`;
  const joined = known.find((candidate) => name.startsWith(`${candidate}:`));
  if (joined) return `Put a space after the colon of "${joined}:"`;
  // "viscosity" is nearest to bulkViscosity by its letters, which says nothing of the kind that was meant.
  const kinds = known.filter((candidate) => name && candidate.endsWith(name[0].toUpperCase() + name.slice(1)));
  if (kinds.length > 1 && kinds.length <= MOST_KINDS) return `Write "${kinds.join('" or "')}", whichever you meant`;
  const lower = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(name.toLowerCase(), lower);
  const isNear = distance(name.toLowerCase(), nearest) <= Math.floor(Math.max(name.length, nearest.length) / 2.5);
  if (isNear) return `Write "${known[lower.indexOf(nearest)]}" if that is what you meant`;
  return `The ${plural} here are ${known.slice(0, MOST_LISTED).join(", ")}${known.length > MOST_LISTED ? ", ..." : ""}`;
}
