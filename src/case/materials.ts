import type { Grid } from "../geometry/grid.ts";
import type { Region } from "../geometry/shape.ts";
import { findSubcells, type Subcells } from "../geometry/subcells.ts";
import { add, div, less, max, mul, select, sub } from "../symbolic/arithmetic.ts";
import { type Expr, samples, Varies, variesWith } from "../symbolic/expression.ts";
import { dot, type Matrix, matrix, transform } from "../symbolic/matrix.ts";
import { mentions, type Rewrite, remember, substituting } from "../symbolic/transform.ts";
import { regionVariable } from "./bind-regions.ts";
import { mapCondition, mapMelting, mapScalar, type Scalar } from "./problem.ts";

/** Rewrites expressions in terms of c / partition, which is what stays continuous across an interface. */
export function withPartitions(scalars: readonly Scalar[]): Rewrite {
  const partitioned = scalars.filter(({ partition }) => partition !== 1);
  const variables = partitioned.flatMap(({ variable, gradient }) => [variable, ...gradient]);
  const values = partitioned.flatMap(({ variable, gradient, partition }) =>
    [variable, ...gradient].map((term) => mul(partition, term)),
  );
  return substituting(variables, values);
}

export function applyPartitions(scalars: readonly Scalar[]): Scalar[] {
  const rewrite = withPartitions(scalars);
  return scalars
    .map((scalar) => mapScalar(scalar, rewrite))
    .map((scalar) => {
      const { partition, capacity, diffusivity, initial, boundaries } = scalar;
      const scaled = new Map<Expr, Expr>();
      const conditions = [...boundaries].map(([name, condition]) => {
        const relative = "value" in condition ? { ...condition, value: div(condition.value, partition) } : condition;
        return [
          name,
          relative.kind === "robin" ? { ...relative, rate: mul(relative.rate, partition) } : relative,
        ] as const;
      });
      return {
        ...scalar,
        initial: div(initial, partition),
        capacity: mul(capacity, partition),
        diffusivity: diffusivity.map((row) => row.map((entry) => remember(scaled, entry, () => mul(entry, partition)))),
        boundaries: new Map(conditions),
      };
    });
}

/** Gives the regions' names their values. A cell that an interface cuts gets the properties of a laminate. */
export class Materials {
  readonly atCentres: Rewrite;
  private subcells?: Subcells | null;

  constructor(
    private readonly grid: Grid,
    private readonly regions: readonly Region[],
  ) {
    this.atCentres = this.withMasks(regions.map(({ mask }) => mask));
  }

  homogenise(scalar: Scalar, inWholeCells = false): Scalar {
    const variables = this.regions.map(({ name }) => regionVariable(name));
    let isMixed = false;
    mapScalar(scalar, (expr) => {
      isMixed ||= mentions([expr], variables);
      return expr;
    });
    if (isMixed && this.subcells === undefined) this.subcells = findSubcells(this.grid, this.regions) ?? null;
    const exact = scalar.exact === undefined ? undefined : this.atCentres(scalar.exact);
    if (!isMixed || inWholeCells || !this.subcells) return { ...mapScalar(scalar, this.atCentres), exact };

    const { inside, normal } = this.subcells;
    const share = samples(this.subcells.share);
    const parts = [0, 1].map((part) => this.withMasks(inside.map((masks) => masks[part])));
    const mean = (expr: Expr): Expr =>
      mentions([expr], variables) ? add(mul(share, parts[0](expr)), mul(sub(1, share), parts[1](expr))) : expr;
    const weighted = (expr: Expr, weight: Expr): Expr =>
      mentions([expr], variables) ? select(mean(weight), div(mean(mul(weight, expr)), mean(weight)), mean(expr)) : expr;
    const { capacity, retardation, diffusivity, melting } = scalar;
    const holding = substituting(melting ? [melting.fraction] : [], [0])(mul(retardation, capacity));
    const isLayered = mentions(diffusivity.flat(), variables);
    return {
      ...mapScalar(scalar, mean),
      exact,
      initial: weighted(scalar.initial, variesWith(holding) & Varies.state ? 1 : holding),
      melting: melting && {
        ...mapMelting(melting, (expr) => weighted(expr, melting.latentHeat)),
        latentHeat: mean(melting.latentHeat),
      },
      laminated: isLayered ? less(share, 1) : 0,
      retardation: weighted(retardation, capacity),
      velocity: scalar.velocity.map((component) => weighted(component, capacity)),
      diffusivity: isLayered
        ? laminate(
            parts.map((part) => diffusivity.map((row) => row.map(part))),
            share,
            normal.map(samples),
          )
        : diffusivity,
      boundaries: new Map(
        [...scalar.boundaries].map(([name, condition]) => [name, mapCondition(condition, this.atCentres)]),
      ),
    };
  }

  private withMasks(masks: readonly Uint8Array[]): Rewrite {
    return substituting(
      this.regions.map(({ name }) => regionVariable(name)),
      masks.map(samples),
    );
  }
}

/** The tensor of two layers: their arithmetic mean along the interface, and their harmonic mean across it. */
function laminate([first, second]: Matrix[], share: Expr, normal: Expr[]): Matrix {
  const size = normal.length;
  const rest = sub(1, share);
  const blend = (a: Expr, b: Expr): Matrix =>
    matrix(size, (row, column) => add(mul(a, first[row][column]), mul(b, second[row][column])));
  const mean = blend(share, rest);
  const contrast = transform(blend(1, -1), normal);
  const across = dot(normal, transform(blend(rest, share), normal));
  const weight = select(across, div(mul(share, rest), across), 0);
  return matrix(size, (row, column) => {
    const entry = sub(mean[row][column], mul(weight, mul(contrast[row], contrast[column])));
    return row === column ? max(entry, 0) : entry;
  });
}
