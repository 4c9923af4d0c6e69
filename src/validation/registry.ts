import { CaseError } from "../errors.ts";
import type { Paper } from "./types.ts";

/** One file per paper, loaded when it is asked for. */
export const PAPERS: Record<string, () => Promise<{ paper: Paper }>> = {
  "zhou-2008-solute-transport": () => import("./papers/zhou-2008.ts"),
};

/** The papers whose names start with `prefix`. */
export function selectPapers(prefix = ""): string[] {
  const names = Object.keys(PAPERS).sort();
  const chosen = names.filter((name) => name.startsWith(prefix.replace(/\.md$/, "")));
  if (chosen.length > 0) return chosen;
  throw new CaseError([], `no paper's name starts with "${prefix}"`, `Choose from ${names.join(", ")}`);
}
