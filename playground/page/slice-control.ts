import { AXIS_NAMES, distinct } from "../format.ts";
import type { Grid, Slice } from "../protocol.ts";
import { element } from "./dom.ts";

/** Chooses a plane through a 3D grid. It hides itself for other grids. */
export class SliceControl {
  private readonly axis = element(
    "select",
    { ariaLabel: "Axis across the slice" },
    ...[...AXIS_NAMES].map((name) => new Option(name)),
  );
  private readonly index = element("input", { type: "range", min: "0", ariaLabel: "Position of the slice" });
  private readonly shown = element("output");
  private grid: Grid = { cells: [], spacing: [], origin: [] };

  constructor(
    private readonly parent: HTMLElement,
    onChange: () => void,
  ) {
    parent.append("Slice", this.axis, this.index, this.shown);
    this.axis.onchange = (): void => {
      this.centre();
      onChange();
    };
    this.index.oninput = (): void => {
      this.describe();
      onChange();
    };
  }

  get slice(): Slice {
    return { axis: this.axis.selectedIndex, index: this.index.valueAsNumber };
  }

  /** The coordinate of the plane. */
  get position(): number {
    const { axis, index } = this.slice;
    return this.grid.origin[axis] + (index + 0.5) * this.grid.spacing[axis];
  }

  /** The plane stays where it is if the cells are the same. */
  setGrid(grid: Grid, axis: number): void {
    const isSame = String(grid.cells) === String(this.grid.cells);
    this.grid = grid;
    this.parent.hidden = grid.cells.length < 3;
    if (this.parent.hidden || isSame) return;
    this.axis.selectedIndex = grid.cells.includes(1) ? grid.cells.indexOf(1) : axis;
    this.centre();
  }

  private centre(): void {
    const count = this.grid.cells[this.axis.selectedIndex];
    this.index.max = String(count - 1);
    this.index.valueAsNumber = count >> 1;
    this.describe();
  }

  private describe(): void {
    this.shown.value = distinct(this.position, this.grid.spacing[this.slice.axis] / 10);
    this.index.ariaValueText = this.shown.value;
  }
}
