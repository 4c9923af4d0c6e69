import { yamlLanguage } from "@codemirror/lang-yaml";

// Finds and makes the small edits of a case's text that sliders and drawing need. All else stays as it was typed.

type Node = ReturnType<typeof yamlLanguage.parser.parse>["topNode"];

export interface Edit {
  from: number;
  to?: number;
  insert?: string;
}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

const isMapping = (node?: Node | null): node is Node => node?.name === "BlockMapping" || node?.name === "FlowMapping";

function rootOf(text: string): Node | undefined {
  const document = yamlLanguage.parser.parse(text).topNode.getChild("Document");
  return document?.getChild("BlockMapping") ?? document?.getChild("FlowMapping") ?? undefined;
}

/** Each key's value. */
function entriesOf(mapping: Node | undefined, text: string): Map<string, Node> {
  const entries = new Map<string, Node>();
  for (const pair of isMapping(mapping) ? mapping.getChildren("Pair") : []) {
    let value = pair.lastChild;
    while (value?.name === "Comment") value = value.prevSibling;
    const key = pair.getChild("Key");
    if (key && value) entries.set(text.slice(key.from, key.to).replace(/^["']|["']$/g, ""), value);
  }
  return entries;
}

/** The parameters that are plain numbers, and where those stand. */
export function numericParameters(text: string): Map<string, { value: number; from: number; to: number }> {
  const entries = [...entriesOf(entriesOf(rootOf(text), text).get("parameters"), text)];
  return new Map(
    entries.flatMap(([name, { from, to }]) => {
      const given = text.slice(from, to).trimEnd();
      return NUMBER.test(given) ? [[name, { value: Number(given), from, to: from + given.length }]] : [];
    }),
  );
}

/** Adds a solid under a name that the case does not use, after its other regions. */
export function solidInsertion(text: string, condition: string): Required<Omit<Edit, "to">> | undefined {
  const root = rootOf(text);
  if (!root) return undefined;
  let number = 1;
  while (text.includes(`drawn${number}`)) number++;
  const regions = entriesOf(root, text).get("regions");
  const mapping = isMapping(regions) ? regions : root;
  const pairs = mapping.getChildren("Pair");
  if (mapping.name === "FlowMapping") {
    const entry = `"drawn${number}": { "inside": "${condition}", "solid": true }`;
    const insert = `${pairs.length > 0 ? ", " : ""}${mapping === root ? `"regions": { ${entry} }` : entry}`;
    return { from: pairs.at(-1)?.to ?? mapping.from + 1, insert };
  }
  const entry = `drawn${number}: { inside: "${condition}", solid: true }`;
  const indent = " ".repeat(pairs[0].from - text.lastIndexOf("\n", pairs[0].from - 1) - 1);
  const lineEnd = text.indexOf("\n", text.slice(0, mapping.to).trimEnd().length);
  const insert = `\n${indent}${mapping === root ? `regions:\n${indent}  ` : ""}${entry}`;
  return { from: lineEnd < 0 ? text.length : lineEnd, insert };
}

/** An example's first comment is its title, which ends in its kind, as in "(2D, steady)". */
export function titleOf(text: string): { title: string; kind: string } {
  const [, line = ""] = /^(?:# yaml-language-server.*\n)?# (.*)/.exec(text) ?? [];
  const [, title = line, kind = ""] = /^(.*) \(([^()]*)\)$/.exec(line) ?? [];
  return { title, kind };
}
