import { ticks } from "d3-array";
import { formatNumber } from "../snapshot.ts";
import { type Box, type Canvas, textWidth } from "./canvas.ts";

export type Range = readonly [low: number, high: number];

export interface Tick {
  /** From 0 at the low end of the axis to 1 at the high end. */
  share: number;
  label: string;
}

const TICK_LENGTH = 5;
const LABEL_GAP = 9;
const LINE_HEIGHT = 20;

/** Halved first, so that the widest range of doubles does not overflow. */
export function shareOf(value: number, [low, high]: Range): number {
  return (value / 2 - low / 2) / (high / 2 - low / 2);
}

/** Both ends of the range, and the round values between them whose labels fit. */
export function ticksOf(range: Range, pixels: number, direction: "horizontal" | "vertical"): Tick[] {
  const [low, high] = range;
  const extraDigits = Math.floor(Math.log10(Math.max(-low, high) / (high - low)));
  const digits = Math.min(15, 4 + Math.max(0, extraDigits));
  const tick = (value: number): Tick => ({ share: shareOf(value, range), label: formatNumber(value, digits) });
  const size = ({ label }: Tick): number => (direction === "horizontal" ? textWidth(label) + 12 : LINE_HEIGHT);
  const apart = (a: Tick, b: Tick): boolean => (b.share - a.share) * pixels >= (size(a) + size(b)) / 2;
  const [kept, last] = [[tick(low)], tick(high)];
  for (const candidate of ticks(low, high, Math.min(6, pixels / 90)).map(tick)) {
    if (apart(kept[kept.length - 1], candidate) && apart(candidate, last)) kept.push(candidate);
  }
  return [...kept, last];
}

/** The room that a vertical axis takes beside its box. */
export function axisWidth(marks: readonly Tick[]): number {
  return LABEL_GAP + Math.max(...marks.map(({ label }) => textWidth(label)));
}

export function drawAxis(canvas: Canvas, box: Box, side: "left" | "right" | "bottom", marks: readonly Tick[]): void {
  const [right, bottom] = [box.left + box.width, box.top + box.height];
  for (const { share, label } of marks) {
    if (side === "bottom") {
      const x = Math.round(box.left - 1 + share * (box.width + 1));
      canvas.fill({ left: x, top: bottom + 1, width: 1, height: TICK_LENGTH });
      canvas.text(label, x, bottom + LINE_HEIGHT, 0.5);
    } else {
      const y = Math.round(bottom - share * (box.height + 1));
      canvas.fill({
        left: side === "left" ? box.left - 1 - TICK_LENGTH : right + 1,
        top: y,
        width: TICK_LENGTH,
        height: 1,
      });
      if (side === "left") canvas.text(label, box.left - LABEL_GAP, y, 1);
      else canvas.text(label, right + LABEL_GAP, y, 0);
    }
  }
}
