import { apply } from "./arithmetic.ts";
import { type Expr, type Loop, type Node, repeat, type Variable } from "./expression.ts";

export type Rewrite = (expr: Expr) => Expr;

/** A function that rebuilds expressions with some nodes replaced. What its arguments share stays shared. */
export function replacing(replace: (node: Node) => Expr | undefined): Rewrite {
  const done = new Map<Node, Expr>();
  const loops = new Map<Loop, Expr[] | undefined>();

  /** A loop that nothing changes is kept, so that it still runs only once. */
  function rewriteLoop(loop: Loop): Expr[] | undefined {
    const changes = (node: Node): boolean => (done.get(node) ?? replace(node) ?? node) !== node;
    if (findNodes([...loop.initial, loop.active, ...loop.next], changes).length === 0) return undefined;
    return repeat(loop.initial.map(rewrite), (state) => {
      for (const [index, old] of loop.state.entries()) done.set(old, state[index]);
      return { active: rewrite(loop.active), next: loop.next.map(rewrite) };
    });
  }

  function rebuild(node: Node): Expr {
    if (node.kind === "operation") {
      const args = node.args.map(rewrite);
      return args.every((arg, index) => arg === node.args[index]) ? node : apply(node.operator, ...args);
    }
    if (node.kind === "loop") return remember(loops, node.loop, rewriteLoop)?.[node.index] ?? node;
    return node;
  }

  function rewrite(expr: Expr): Expr {
    return typeof expr === "number" ? expr : remember(done, expr, (node) => replace(node) ?? rebuild(node));
  }

  return rewrite;
}

/** A function that gives variables the listed values. */
export function substituting(variables: readonly Variable[], values: readonly Expr[]): Rewrite {
  const byName = new Map(variables.map(({ name }, index) => [name, values[index]]));
  return replacing((node) => (node.kind === "variable" ? byName.get(node.name) : undefined));
}

export function childrenOf(node: Node): Expr[] {
  if (node.kind === "operation") return node.args;
  return node.kind === "loop" ? [...node.loop.initial, node.loop.active, ...node.loop.next] : [];
}

/** The outermost nodes that pass a test, each once. */
export function findNodes<Found extends Node>(roots: readonly Expr[], test: (node: Node) => node is Found): Found[];
export function findNodes(roots: readonly Expr[], test: (node: Node) => boolean): Node[];
export function findNodes(roots: readonly Expr[], test: (node: Node) => boolean): Node[] {
  const seen = new Set<Node>();
  const found: Node[] = [];
  const visit = (expr: Expr): void => {
    if (typeof expr === "number" || seen.has(expr)) return;
    seen.add(expr);
    if (test(expr)) found.push(expr);
    else childrenOf(expr).forEach(visit);
  };
  roots.forEach(visit);
  return found;
}

/** Whether any of the expressions names any of the variables. */
export function mentions(roots: readonly Expr[], variables: readonly Variable[]): boolean {
  const names = new Set(variables.map(({ name }) => name));
  return findNodes(roots, (node) => node.kind === "variable" && names.has(node.name)).length > 0;
}

/** Whether the expressions are affine in the variables, with no branch that depends on them. */
export function isAffine(roots: readonly Expr[], variables: readonly Variable[]): boolean {
  const names = new Set(variables.map(({ name }) => name));
  const degrees = new Map<Node, number>();
  const degreeOf = (expr: Expr): number =>
    typeof expr === "number"
      ? 0
      : remember(degrees, expr, (node) => {
          if (node.kind === "variable") return Number(names.has(node.name));
          const [first = 0, ...others] = childrenOf(node).map(degreeOf);
          const highest = Math.max(first, ...others);
          const operator = node.kind === "operation" ? node.operator : undefined;
          if (operator === "mul") return first + others[0];
          if (operator === "div" && others[0] === 0) return first;
          if (operator === "select" && first === 0) return highest;
          return highest === 0 || operator === "neg" || operator === "add" || operator === "sub" ? highest : Infinity;
        });
  return roots.every((root) => degreeOf(root) <= 1);
}

/** Looks a key up, computing and keeping its value the first time. */
export function remember<Key, Value>(cache: Map<Key, Value>, key: Key, compute: (key: Key) => Value): Value {
  if (!cache.has(key)) cache.set(key, compute(key));
  return cache.get(key) as Value;
}
