/** TENO's face value after the third of six cells, as (C1) to (C4) of Qi et al. 2023 print it, with (C2d) over 240. */
export function teno([a, b, c, d, e, f]) {
  const candidates = [
    (-b + 5 * c + 2 * d) / 6,
    (2 * c + 5 * d - e) / 6,
    (2 * a - 7 * b + 11 * c) / 6,
    (3 * c + 13 * d - 5 * e + f) / 12,
  ];
  const indicators = [
    (13 / 12) * (b - 2 * c + d) ** 2 + (d - b) ** 2 / 4,
    (13 / 12) * (c - 2 * d + e) ** 2 + (3 * c - 4 * d + e) ** 2 / 4,
    (13 / 12) * (a - 2 * b + c) ** 2 + (a - 4 * b + 3 * c) ** 2 / 4,
    (c * (2107 * c - 9402 * d + 7042 * e - 1854 * f) +
      d * (11003 * d - 17246 * e + 4642 * f) +
      e * (7043 * e - 3882 * f) +
      547 * f * f) /
      240,
  ];
  const contrast = Math.abs(indicators[3] - (indicators[0] + indicators[2] + 4 * indicators[1]) / 6);
  const merits = indicators.map((indicator) => (1 + contrast / (indicator + 1e-40)) ** 6);
  const total = merits.reduce((sum, merit) => sum + merit);
  const weights = [0.462, 0.3, 0.054, 0.184].map((weight, k) => (merits[k] / total < 1e-7 ? 0 : weight));
  return {
    value:
      weights.reduce((sum, weight, k) => sum + weight * candidates[k], 0) /
      weights.reduce((sum, weight) => sum + weight),
    isCut: weights.includes(0),
  };
}
