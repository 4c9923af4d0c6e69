import type { PlanReport } from "../../src/index.ts";
import { AXIS_NAMES, distinct, figure, firstField } from "../format.ts";
import type { Frame, Picture, Stroke, View } from "../protocol.ts";
import { Chart } from "./chart.ts";
import { byId, input, select, setOptions, toast } from "./dom.ts";
import { FieldView } from "./field-view.ts";
import { SliceControl } from "./slice-control.ts";

/** A stroke is a chain of balls, this many radii apart. */
const DAB_SPACING = 0.6;
/** Any less and a solid may leak, or hold no cell. */
const LEAST_RADIUS_IN_CELLS = 1.5;

/** An expression has room for this many. */
const MOST_DABS = 300;
const SQUARISH = 1.5;

export interface StageActions {
  view(): void;
  paint(name: string, value: number, stroke: Stroke): void;
  /** Takes the inequality of a solid. */
  draw(condition: string): Promise<void>;
}

/** Points evenly spaced along a path. */
function dabsAlong(path: number[][], spacing: number): number[][] {
  const dabs = path.slice(0, 1);
  for (const point of path) {
    for (;;) {
      const last = dabs[dabs.length - 1];
      const distance = Math.hypot(...point.map((value, axis) => value - last[axis]));
      if (distance < spacing) break;
      dabs.push(last.map((value, axis) => value + ((point[axis] - value) * spacing) / distance));
    }
  }
  return dabs;
}

/** The live field, with the controls of what it shows and the tools that act on it. */
export class Stage {
  private readonly field = new FieldView(byId("field-view"), byId("readout"), true);
  private readonly line: Chart;
  private readonly slices: SliceControl;
  private plan?: PlanReport;
  private picture?: Picture;
  private held?: number[];
  /** How many balls of the present stroke have been painted. */
  private painted = 0;

  constructor(private readonly actions: StageActions) {
    this.slices = new SliceControl(byId("slice"), actions.view);
    this.line = new Chart(byId("line-view"), 300, (x, value) => {
      if (this.tool === "paint") actions.paint(this.view.field, value, { points: [[x]], radius: this.radius });
    });
    const release = (): void => {
      [this.held, input("hold").checked] = [undefined, false];
      actions.view();
    };
    select("field").onchange = (): void => {
      input("paint-value").value = "";
      release();
    };
    select("component").onchange = release;
    select("overlay").onchange = actions.view;
    input("hold").onchange = (): void => {
      this.held = input("hold").checked ? this.picture?.range : undefined;
      actions.view();
    };
    byId("tools").oninput = (): void => this.equip();
  }

  get view(): View {
    return {
      field: select("field").value,
      component: Number(select("component").value || -1),
      slice: this.slices.slice,
      overlay: select("overlay").value as View["overlay"],
      range: this.held,
    };
  }

  get canvas(): HTMLCanvasElement | undefined {
    return this.plan?.cells.length === 1 ? this.line.canvas : this.field.canvas;
  }

  /** `isNew` forgets what was chosen for another case. */
  setPlan(plan: PlanReport, isNew: boolean): void {
    this.plan = plan;
    const isLine = plan.cells.length === 1;
    setOptions(
      select("field"),
      plan.fields.map((name) => [name, name]),
    );
    if (isNew) {
      select("field").value = firstField(plan);
      [this.held, input("hold").checked, input("paint-value").value] = [undefined, false, ""];
    }
    this.slices.setGrid(plan, 1);
    [byId("field-view").hidden, byId("line-view").hidden] = [isLine, !isLine];
    input("tool-paint").disabled = Object.keys(plan.scalars).length === 0;
    input("tool-draw").disabled = isLine;
    if (isNew || input(`tool-${this.tool}`).disabled) input("tool-inspect").checked = true;
    byId("readout").replaceChildren();
    this.equip();
  }

  show({ picture, hasVelocity }: Frame): void {
    byId("overlay-choice").hidden = !hasVelocity;
    this.picture = picture;
    const { components, axes, values, label } = picture;
    const [across, up = 0] = axes.map(({ low, high }) => high - low);
    byId("output").classList.toggle("square", across < SQUARISH * up);
    byId("component-choice").hidden = components.length === 0;
    if (components.length > 0)
      setOptions(select("component"), [
        ["-1", "magnitude"],
        ...components.map((name, index): [string, string] => [`${index}`, name]),
      ]);
    if (this.isScalar(label)) input("paint-value").placeholder = figure(picture.range[1], 3);
    if (axes.length > 1) {
      this.field.show(picture);
      return;
    }
    const [{ low, high, count }] = axes;
    const centres = values.map((_, cell) => low + ((cell + 0.5) * (high - low)) / count);
    this.line.show({ label: "x", values: centres }, [{ label, values }], this.held);
  }

  private get tool(): string {
    return ["paint", "draw"].find((name) => input(`tool-${name}`).checked) ?? "inspect";
  }

  private get radius(): number {
    const { cells, spacing } = this.plan as PlanReport;
    const shortest = Math.min(...cells.map((count, axis) => (count > 1 ? count * spacing[axis] : Infinity)));
    return Math.max(input("brush").valueAsNumber * shortest, LEAST_RADIUS_IN_CELLS * Math.max(...spacing));
  }

  private isScalar(name: string): boolean {
    return Object.hasOwn(this.plan?.scalars ?? {}, name);
  }

  private equip(): void {
    const { tool, plan } = this;
    if (!plan) return;
    byId("brush-choice").hidden = tool === "inspect";
    byId("paint-choice").hidden = tool !== "paint" || plan.cells.length === 1;
    byId("line-view").style.touchAction = tool === "paint" ? "none" : "";
    if (tool === "paint") this.showScalar();
    const apply = (path: number[][], isDone: boolean): void => {
      const stroke = {
        points: dabsAlong(path, DAB_SPACING * this.radius).map(this.inSpace, this),
        radius: this.radius,
      };
      if (tool === "paint") this.paint(stroke, isDone);
      else if (isDone && stroke.points.length > MOST_DABS) {
        toast("That stroke is too long for one solid. Draw it in parts, or with a wider brush.");
        requestAnimationFrame(() => this.field.clearStroke());
      } else if (isDone) void this.actions.draw(this.inequality(stroke)).finally(() => this.field.clearStroke());
    };
    this.field.brush = tool === "inspect" ? undefined : { radius: this.radius, apply, isTraced: tool === "draw" };
    this.field.clearStroke();
  }

  /** Paint goes into the field that is shown. */
  private showScalar(): void {
    if (this.isScalar(this.view.field)) return;
    select("field").value = Object.keys((this.plan as PlanReport).scalars)[0];
    select("field").dispatchEvent(new Event("change"));
  }

  private paint({ points, radius }: Stroke, isDone: boolean): void {
    this.showScalar();
    const box = input("paint-value");
    box.value ||= box.placeholder;
    const fresh = points.slice(this.painted);
    this.painted = isDone ? 0 : points.length;
    if (fresh.length > 0) this.actions.paint(this.view.field, box.valueAsNumber, { points: fresh, radius });
  }

  private inSpace(point: number[]): number[] {
    return this.plan?.cells.length === 3 ? point.toSpliced(this.slices.slice.axis, 0, this.slices.position) : point;
  }

  private inequality({ points, radius }: Stroke): string {
    const offset = (value: number, axis: number): string =>
      `${AXIS_NAMES[axis]} ${value < 0 ? "+" : "-"} ${distinct(Math.abs(value), radius / 20)}`;
    const distances = points.map((point) => `hypot(${point.map(offset).join(", ")})`);
    return `${distances.length > 1 ? `min(${distances.join(", ")})` : distances[0]} < ${figure(radius, 3)}`;
  }
}
