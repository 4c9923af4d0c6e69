import { add, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import { transform } from "../../symbolic/matrix.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { latticeGradient, wrapValues } from "../gradients.ts";
import type { Effect, Routine } from "../schedule.ts";
import { arrived, populationsOf } from "../slots.ts";
import type { Transport } from "../transport.ts";
import { departureTensor, evenEquilibrium, oddEquilibrium } from "./equilibrium.ts";

/** Gives the scalars their initial values. */
export function initialRewrite(assembly: Assembly): Rewrite {
  const withGradients = assembly.gradientsAt();
  const withValues = assembly.mixture.withValues(assembly.transports.map(({ array }) => read(arrived(array))));
  return (expr) => withGradients(withValues(expr));
}

/** From direction 1 on: the equilibrium, and the diffusive flux that a gradient of the variable drives. */
export function movingPopulations(transport: Transport, gradient: Expr[]): Expr[] {
  const departure = transform(departureTensor(transport), gradient);
  const total = transport.flux.map((component, axis) => sub(component, departure[axis]));
  return transport.weights
    .slice(1)
    .map((_, link) => add(evenEquilibrium(transport, link + 1), oddEquilibrium(transport, link + 1, total)));
}

/**
 * Builds the populations from the initial values, which wait in the rest slots. The moving ones carry the diffusive
 * flux that the initial gradient drives; without it the first steps would diffuse at the wrong rate.
 */
export function startRoutine(assembly: Assembly): Routine {
  const { transports, grid } = assembly;
  const initially = initialRewrite(assembly);

  const moving = transports.flatMap((transport) => {
    const { array, settings, flux } = transport;
    const gradient = settings.start === "gradient" ? latticeGradient(grid, array) : flux.map(() => 0);
    return movingPopulations(transport, gradient).map(
      (value, link): Effect => ({ kind: "store", slot: arrived(array, link + 1), value: initially(value) }),
    );
  });
  const resting = transports.map((transport): Effect => {
    const value = sub(initially(transport.storage), add(...populationsOf(transport).slice(1)));
    return { kind: "store", slot: arrived(transport.array), value };
  });
  return [
    [
      wrapValues(
        grid,
        transports.map(({ array }) => array),
      ),
    ],
    [{ effects: moving }],
    [{ effects: resting }],
  ];
}
