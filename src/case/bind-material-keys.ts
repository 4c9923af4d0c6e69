import { CaseError } from "../errors.ts";
import { type Expr, variable } from "../symbolic/expression.ts";
import type { FieldReader } from "./fields.ts";
import type { Melting, Scalar } from "./problem.ts";
import type { ScalarInput } from "./schema.ts";
import type { Scope } from "./scope.ts";
import { suggest } from "./suggest.ts";
import type { Keys } from "./validate.ts";

const DEFAULT_FRACTION = "liquidFraction";

export function defineFraction({ melting }: ScalarInput, keys: Keys, scope: Scope): void {
  const name = melting?.fraction ?? DEFAULT_FRACTION;
  if (melting) scope.define(name, [...keys, "melting", "fraction"], () => variable(name));
}

export function bindMaterialKeys(
  input: ScalarInput,
  keys: Keys,
  reader: FieldReader,
): Pick<Scalar, "partition" | "contactResistance" | "melting" | "bounds"> {
  if (input.melting && input.partition !== undefined) {
    throw new CaseError(
      [...keys, "partition"],
      "a scalar that melts is a temperature, which has no partition",
      "Remove one of the two",
    );
  }
  return {
    partition: reader.fixed(input.partition ?? 1, [...keys, "partition"]),
    contactResistance: bindResistances(input, [...keys, "contactResistance"], reader),
    melting: bindMelting(input, [...keys, "melting"], reader),
    bounds: bindBounds(input, [...keys, "bounds"], reader.scope),
  };
}

function bindResistances({ contactResistance = {} }: ScalarInput, keys: Keys, reader: FieldReader): Map<string, Expr> {
  const materials = reader.regions.filter(({ solid }) => !solid).map(({ name }) => name);
  return new Map(
    Object.entries(contactResistance).map(([name, value]) => {
      if (!materials.includes(name))
        throw new CaseError(
          [...keys, name],
          "this is not a material region",
          suggest(name, materials, "material regions"),
        );
      return [name, reader.prescribed(value, [...keys, name])];
    }),
  );
}

function bindMelting({ melting }: ScalarInput, keys: Keys, reader: FieldReader): Melting | undefined {
  return (
    melting && {
      temperature: reader.fixed(melting.temperature, [...keys, "temperature"]),
      range: reader.fixed(melting.range ?? 0, [...keys, "range"]),
      latentHeat: reader.fixed(melting.latentHeat, [...keys, "latentHeat"]),
      fraction: variable(melting.fraction ?? DEFAULT_FRACTION),
    }
  );
}

function bindBounds({ bounds }: ScalarInput, keys: Keys, scope: Scope): [number, number] | undefined {
  if (!bounds) return undefined;
  if (bounds.length !== 2)
    throw new CaseError(
      keys,
      `this has ${bounds.length} entries`,
      "Give the lower and the upper bound, such as [0, null]",
    );
  const [low, high] = bounds.map((bound, index) =>
    bound === null ? [-Infinity, Infinity][index] : scope.constant(bound, [...keys, index]),
  );
  if (low >= high)
    throw new CaseError(keys, `the lower bound, ${low}, is not below the upper, ${high}`, "Give the lower one first");
  return low === -Infinity && high === Infinity ? undefined : [low, high];
}
