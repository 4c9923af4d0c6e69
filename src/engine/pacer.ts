/** Speeds are compared over spells of this length. */
const SPELL = 5;
/** The slower way is tried again after this many times what it loses in a spell. */
const PATIENCE = 50;
const SHORTEST_WAIT = 50;
const LONGEST_WAIT = 10_000;

/**
 * Finds out whether a small grid is faster on its team or on one thread, which changes when other programs take the
 * cores. The results have the same bits either way. Times are in milliseconds of stepping.
 */
export class Pacer {
  private prefersAlone = false;
  /** In the preferred way. */
  private perStep = Infinity;
  private untilTry = SHORTEST_WAIT;
  private spell = { steps: 0, time: 0 };

  get isAlone(): boolean {
    return this.untilTry <= 0 !== this.prefersAlone;
  }

  /** Takes the time of a batch that went the way of `isAlone`. */
  note(batchSteps: number, batchTime: number): void {
    const [steps, time] = [this.spell.steps + batchSteps, this.spell.time + batchTime];
    this.spell = time < SPELL ? { steps, time } : { steps: 0, time: 0 };
    if (time < SPELL) return;
    const loss = time - steps * this.perStep;
    if (this.untilTry > 0) {
      // A team that suddenly slows has lost a core.
      this.untilTry = !this.prefersAlone && loss > time / 2 ? 0 : this.untilTry - time;
      this.perStep = time / steps;
    } else if (loss < 0) {
      // One spell may have been lucky, so the way that lost soon gets another.
      [this.prefersAlone, this.perStep, this.untilTry] = [!this.prefersAlone, time / steps, SHORTEST_WAIT];
    } else {
      this.untilTry = Math.min(Math.max(PATIENCE * loss, SHORTEST_WAIT), LONGEST_WAIT);
    }
  }
}
