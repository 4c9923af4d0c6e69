import type { Case } from "../case/schema.ts";
import { CaseError } from "../errors.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import { countMarked, type Voxels } from "../geometry/labels.ts";
import { conductanceOf } from "./dissipation.ts";
import { axesToSolve, geometryOf, type Passage, passageAlong, requireValidInput, selectPhase } from "./sample.ts";
import { DEFAULT_MAX_STEPS, type Estimate, type Experiment, settle } from "./settle.ts";
import type { TortuosityOptions, TortuosityResult } from "./types.ts";

const MOST_PHASES = 16;
const GREATEST_CONTRAST = 1e6;
/**
 * With a magic parameter of 1/4 the field obeys c'' + c' / (tau - 1/2) = cs^2 lap c. Letting tau - 1/2 be the step's
 * number over this constant damps each mode critically in turn, whatever the pore space, so that steps grow with the
 * length of the paths and not with its square. It is Nesterov's damping (Su, Boyd and Candes 2016).
 */
const DAMPING = 5;
/** The moving populations hold nearly all of the scalar, which makes the waves as fast as they can be. */
const MOVING_SHARE = 0.96;
/** Each estimate comes this much later than the last, and is compared with one at least `LOOK_BACK` times earlier. */
const CHECK_GROWTH = 1.2;
const LOOK_BACK = 1.4;
/** Of the drop over that span, this share remains if the error falls with the third power of the steps. */
const REMAINING_SHARE = 0.6;
/** The error is about the square of the faces' imbalance, which shows a slow mode while the dissipation stands still. */
const IMBALANCE_MARGIN = 1.5;

/** The effective diffusivity of an image between fixed values on two faces, with the other faces closed. */
export async function tortuosity(image: Voxels, options: TortuosityOptions): Promise<TortuosityResult> {
  requireValidInput(image, options, ["diffusivity"]);
  const shape = [...image.shape];
  const axes = axesToSolve(shape, options);
  const { phases, diffusivities, shares } = phasesOf(image, options);
  const mean = shares.reduce((sum, share, phase) => sum + share * diffusivities[phase], 0);
  const result: TortuosityResult = { shape, porosity: shares[1], axes: {} };
  for (const axis of axes) {
    const passage = passageAlong(phases, shape, axis, false);
    const percolates = passage.count > 0;
    const { value, converged } = percolates
      ? await settle(passage, () => diffusionExperiment(passage, diffusivities, options.maxSteps), options)
      : { value: 0, converged: true };
    const factor = percolates ? mean / value : null;
    result.axes[AXIS_NAMES[axis]] = { percolates, converged, tortuosity: factor, relativeDiffusivity: value };
  }
  return result;
}

/** Phase 0 does not conduct, and phase 1 is the pores. */
function phasesOf(
  image: Voxels,
  { pore, diffusivity = {} }: TortuosityOptions,
): { phases: Uint8Array; diffusivities: number[]; shares: number[] } {
  const phases = selectPhase(image, pore, "pore");
  const [diffusivities, shares] = [
    [0, 1],
    [0, countMarked(phases) / phases.length],
  ];
  const others = Object.entries(diffusivity);
  if (typeof diffusivity !== "object" || others.length >= MOST_PHASES) {
    const remedy = `Give up to ${MOST_PHASES - 1} values by their labels, such as { "85": 0.1 }`;
    throw new CaseError(["diffusivity"], "this is not a short list of phases", remedy);
  }
  for (const [labels, value] of others) {
    if (value !== 0 && !(typeof value === "number" && value >= 1 / GREATEST_CONTRAST && value <= GREATEST_CONTRAST)) {
      const remedy = "Give the diffusivity over that in the pores: 0, or from 1e-6 to 1e6";
      throw new CaseError(["diffusivity"], `this is ${value} for ${labels}`, remedy);
    }
    const mask = selectPhase(image, labels, "diffusivity");
    const phase = value === 0 ? 0 : diffusivities.push(value) - 1;
    for (let voxel = 0; voxel < mask.length; voxel++) {
      if (mask[voxel] === 0) continue;
      if (phases[voxel] === 0) phases[voxel] = phase;
      else
        throw new CaseError(["diffusivity"], `${labels} overlaps the pores or another phase`, "Name each label once");
    }
    if (phase > 0) shares.push(countMarked(mask) / mask.length);
  }
  return { phases, diffusivities, shares };
}

function diffusionCase(passage: Passage, diffusivities: number[], maxSteps: number): Case {
  const { shape, axis, phases } = passage;
  const name = AXIS_NAMES[axis];
  const secondMoment = MOVING_SHARE / shape.length;
  const present = [...diffusivities.keys()].filter((phase) => phase > 0 && phases.includes(phase));
  const greatest = Math.max(...present.map((phase) => diffusivities[phase]));
  // A flux that grows like t lags as if every phase had a further resistance of 1 / t. This takes that out.
  const slopeOf = (phase: number): number => {
    const relative = diffusivities[phase] / greatest;
    return (secondMoment * relative) / (DAMPING + 1 - relative);
  };
  const [first, ...others] = present;
  const slope = [...others.map((phase) => `phase${phase} ? ${slopeOf(phase)} : `), slopeOf(first)].join("");
  const { domain, regions } = geometryOf(passage);
  const materials = others.map((phase) => [`phase${phase}`, { image: phases, values: phase }]);
  return {
    domain,
    regions: { ...regions, ...Object.fromEntries(materials) },
    scalars: {
      concentration: {
        initial: `1 - ${name} / ${shape[axis]}`,
        diffusivity: `(t + ${DAMPING / 2}) * (${slope})`,
        boundaries: { [`${name}min`]: { value: 1 }, [`${name}max`]: { value: 0 } },
      },
    },
    scheme: { collision: "trt", magic: 1 / 4, soundSpeedSquared: secondMoment },
    time: { step: 1, end: maxSteps },
  };
}

function diffusionExperiment(passage: Passage, diffusivities: number[], maxSteps = DEFAULT_MAX_STEPS): Experiment {
  const length = passage.shape[passage.axis];
  const history: { steps: number; dissipation: number }[] = [];
  return {
    definition: diffusionCase(passage, diffusivities, maxSteps),
    nextCheck: (steps) => Math.ceil(Math.max(CHECK_GROWTH * steps, length / 4, 16)),
    async estimateAt(check, solver, advanceTo): Promise<Estimate> {
      await advanceTo(check);
      const { dissipation, inflow, outflow } = conductanceOf(solver, "concentration", passage, diffusivities);
      const earlier = history.findLast(({ steps }) => LOOK_BACK * steps <= solver.steps);
      history.push({ steps: solver.steps, dissipation });
      const drop = earlier ? REMAINING_SHARE * Math.abs(earlier.dissipation / dissipation - 1) : 1;
      const [inlet, outlet] = [inflow / dissipation - 1, outflow / dissipation - 1];
      return {
        value: (dissipation * length * length) / passage.phases.length,
        residual: Math.min(1, Math.max(drop, IMBALANCE_MARGIN * (inlet * inlet + outlet * outlet))),
      };
    },
    fields: async (read) => ({ concentration: await read("concentration") }),
  };
}
