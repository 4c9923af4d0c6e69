import {
  type Alias,
  Composer,
  type CST,
  type Document,
  type ErrorCode,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  type Node,
  Parser,
  visit,
  type YAMLMap,
} from "yaml";
import { type Fault, FileError, positionAt } from "./text.ts";

export type Keys = readonly (string | number)[];

const MAX_DEPTH = 32;
/** Counted with every alias expanded. */
const MAX_VALUES = 500_000;

const QUOTE = 'Check the indentation, brackets and quotes; an expression needs quotes, as in "x < 1 ? 1 : 0"';
const SYNTAX_REMEDIES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: "Indent with spaces",
  NON_STRING_KEY: "Use a plain name as the key",
};

/** What copying from a page or from code leaves behind, and YAML's own messages would not explain. */
const PASTE_FAULTS: [pattern: RegExp, problem: string, remedy: string][] = [
  [
    /^([ \t]*|[^#"'\n]*:)[\u00A0\u2000-\u200B\u202F\u3000]/m,
    "this line has a no-break or other special space",
    "Retype it with plain spaces",
  ],
  [/^```/m, "this line is a Markdown fence", "Remove it"],
  [/^[ \t]*\/[/*]/m, "YAML and JSON have no // or /* comments", "Start a comment with #"],
];

/** Where a value stands in the text: at its key, if it has one. */
export interface Place {
  offset: number;
  children?: Map<string, Place>;
}

export interface Parsed {
  value: unknown;
  place: Place;
}

/** Reads one YAML or JSON document, refusing whatever YAML would silently read as something its author did not mean. */
export function parseYaml(text: string, file: string): Parsed {
  const fail = (offset: number, fault: Fault): never => {
    throw new FileError(file, positionAt(text, offset), fault);
  };
  for (const [pattern, problem, remedy] of PASTE_FAULTS) {
    const offset = text.search(pattern);
    if (offset >= 0) fail(offset, { problem, remedy });
  }
  // The core schema holds even under `%YAML 1.1`, where `y` and `n` are booleans and `010` is octal.
  const composer = new Composer({ schema: "core", stringKeys: true, uniqueKeys: false, resolveKnownTags: false });
  const [document, ...others] = composer.compose(tokenise(text, fail), true, text.length);
  const [error] = document.errors;
  if (error) {
    const problem = error.code === "NON_STRING_KEY" ? "a key is not text" : error.message.replace(/\.$/, "");
    fail(error.pos[0], { problem: `not valid YAML or JSON: ${problem}`, remedy: SYNTAX_REMEDIES[error.code] ?? QUOTE });
  }
  const second = others.find(({ contents }) => !(isScalar(contents) && contents.value === null));
  if (second) fail(second.range[0], { problem: "a second document starts here", remedy: "Keep one case in each file" });
  return new Converter(document, fail).convert(document.contents, []);
}

/** The offset of a key, or of its nearest parent if it is missing. */
export function offsetOf(root: Place, keys: Keys): number {
  let place = root;
  for (const key of keys) {
    const child = place.children?.get(String(key));
    if (!child) break;
    place = child;
  }
  return place.offset;
}

type Fail = (offset: number, fault: Fault) => never;

const TOO_DEEP: Fault = {
  problem: `values are nested more than ${MAX_DEPTH} deep`,
  remedy: "Look for an unclosed bracket, or an alias that contains itself",
};

/** Stops at deep nesting before the library, which recurses, can meet it. */
function* tokenise(text: string, fail: Fail): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) fail(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

/** Turns nodes into plain values. Each alias becomes a copy, so that overriding one use leaves the others alone. */
class Converter {
  private readonly targets = new Map<Alias, Node | undefined>();
  private values = 0;

  constructor(
    document: Document,
    private readonly fail: Fail,
  ) {
    const anchors = new Map<string, Node>();
    visit(document, {
      Node: (_, node) => {
        if (isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  convert(source: unknown, keys: Keys, depth = 0): Parsed {
    if (!source) return { value: null, place: { offset: 0 } };
    const offset = (source as Node).range?.[0] ?? 0;
    if (depth > MAX_DEPTH) this.fail(offset, TOO_DEEP);
    if (++this.values > MAX_VALUES) {
      this.fail(offset, {
        problem: `there are more than ${MAX_VALUES} values, counting aliases`,
        remedy: "Give fields as expressions",
      });
    }
    const node = isAlias(source) ? this.targets.get(source) : (source as Node);
    if (!node)
      this.fail(offset, {
        keys,
        problem: `the alias ${source} has no anchor before it`,
        remedy: "Define the anchor with &, or quote the value",
      });
    // YAML drops the start of `!grain * 2` as a tag.
    if (node.tag && !/^tag:yaml\.org,2002:(str|int|float|map|seq)$/.test(node.tag)) {
      this.fail(offset, { keys, problem: "YAML reads a leading ! as a tag", remedy: "Put the expression in quotes" });
    }
    if (isMap(node)) return this.convertMap(node, keys, depth);
    if (!isSeq(node)) return { value: isScalar(node) ? node.value : null, place: { offset } };
    const items = node.items.map((item, index) => {
      if (node.flow) this.refuseSplitExpression(item, keys);
      return this.convert(item, [...keys, index], depth + 1);
    });
    const children = new Map(items.map((item, index) => [String(index), item.place]));
    return { value: items.map((item) => item.value), place: { offset, children } };
  }

  private convertMap(node: YAMLMap, parent: Keys, depth: number): Parsed {
    const own = new Map<string, Parsed>();
    for (const pair of node.items) {
      const key = isScalar(pair.key) ? String(pair.key.value) : "";
      const offset = (pair.key as Node | null)?.range?.[0] ?? 0;
      const keys = [...parent, key];
      if (own.has(key)) this.fail(offset, { keys, problem: "this key is given twice", remedy: "Remove or rename one" });
      if (key === "__proto__") this.fail(offset, { keys, problem: "this name is reserved", remedy: "Choose another" });
      if (node.flow) this.refuseSplitExpression(pair.value, keys);
      const { value, place } = this.convert(pair.value, keys, depth + 1);
      own.set(key, { value, place: { ...place, offset } });
    }
    const entries = [...this.merge(own, parent)];
    return {
      value: Object.fromEntries(entries.map(([key, entry]) => [key, entry.value])),
      place: { offset: node.range?.[0] ?? 0, children: new Map(entries.map(([key, entry]) => [key, entry.place])) },
    };
  }

  /** `<<: *base` supplies the keys that a mapping lacks; of several bases the first wins. */
  private merge(own: Map<string, Parsed>, keys: Keys): Map<string, Parsed> {
    const merged = own.get("<<");
    if (!merged) return own;
    own.delete("<<");
    const bases: Parsed[] = Array.isArray(merged.value)
      ? [...(merged.place.children?.values() ?? [])].map((place, index) => ({
          place,
          value: (merged.value as unknown[])[index],
        }))
      : [merged];
    for (const { value, place } of bases) {
      if (!isMapping(value))
        this.fail(place.offset, { keys, problem: "<< can only merge mappings", remedy: "Write <<: *name" });
      for (const [key, child] of place.children ?? [])
        if (!own.has(key)) own.set(key, { value: value[key], place: child });
    }
    return own;
  }

  /** Inside brackets, YAML splits an unquoted `hypot(x, y)` at the comma. */
  private refuseSplitExpression(node: unknown, keys: Keys): void {
    if (!isScalar(node) || node.type !== "PLAIN" || typeof node.value !== "string") return;
    if (node.value.split("(").length <= node.value.split(")").length) return;
    this.fail(node.range?.[0] ?? 0, {
      keys,
      problem: `the value ends at "${node.value}", with a parenthesis open`,
      remedy: "Put an expression that has a comma in quotes",
    });
  }
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
