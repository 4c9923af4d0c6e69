// The observed order of three grids, and the error of the finest: Richardson's extrapolation, with a margin.

/** No estimate relies on a faster fall than the schemes' own. */
const FORMAL_ORDER = 2;
const MARGIN = 1.25;
/** No error of these schemes falls at an order outside this range, so one that seems to is a mixture of several. */
const PLAUSIBLE_ORDERS = [0.5, 4.5];

export interface Convergence {
  /** `settled`: the grids agree to the noise. The last three: they are too coarse to show the order. */
  trend: "converging" | "settled" | "irregular" | "oscillating" | "diverging";
  order: number | null;
  /** Of the finest grid's answer, in its units; null if the changes do not fall. */
  error: number | null;
  /** For a number that converges: its value on an infinitely fine grid. */
  extrapolated: number | null;
}

/** `earlier` and `later` are the changes from the first grid to the second, and from the second to the third. */
export function convergenceOf(
  earlier: number,
  later: number,
  ratio: number,
  noise: number,
  finest?: number,
): Convergence {
  const [before, after] = [Math.abs(earlier), Math.abs(later)];
  const unknown = { order: null, extrapolated: null };
  if (after <= noise) return { trend: "settled", ...unknown, error: Math.max(before, after) };
  // An order from changes of opposite sign would be chance.
  if (earlier * later < 0) return { trend: "oscillating", ...unknown, error: after < before ? before : null };
  const order = before > noise ? Math.log(before / after) / Math.log(ratio) : null;
  if (order === null || order <= 0) return { trend: "diverging", order, error: null, extrapolated: null };
  // A second change that is small by chance must not promise too much, so it counts as at least its share of the first.
  const fall = ratio ** Math.min(order, FORMAL_ORDER);
  const isRegular = order >= PLAUSIBLE_ORDERS[0] && order <= PLAUSIBLE_ORDERS[1];
  return {
    trend: isRegular ? "converging" : "irregular",
    order,
    error: (MARGIN * before) / fall / (fall - 1),
    extrapolated: finest === undefined || !isRegular ? null : finest + later / (ratio ** order - 1),
  };
}
