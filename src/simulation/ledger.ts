import type { Observation } from "./observation.ts";

export interface LedgerBooks {
  opening: Observation;
  imbalance: number;
  turnover: number;
}

/** A scalar's mass balance, carried over when the run changes engines. */
export class Ledger {
  private imbalance = 0;
  private turnover = 0;

  constructor(private opening: Observation) {}

  static resume(books: LedgerBooks): Ledger {
    return Object.assign(new Ledger(books.opening), books);
  }

  get books(): LedgerBooks {
    return { opening: this.opening, imbalance: this.imbalance, turnover: this.turnover };
  }

  /** (change of the stored amount - inflow - sources) over the largest amount involved. `base` is the offset's. */
  error(now: Observation, base: number): number {
    const { imbalance, turnover } = this.including(now);
    return imbalance === 0 ? 0 : imbalance / Math.max(turnover, Math.abs(base));
  }

  carryOver(closing: Observation, opening: Observation): void {
    Object.assign(this, this.including(closing));
    this.opening = opening;
  }

  private including({ stored, magnitude, produced, entered }: Observation): { imbalance: number; turnover: number } {
    const added = entered.reduce((sum, amount) => sum + amount, produced);
    return {
      imbalance: this.imbalance + (stored - this.opening.stored - added),
      turnover: Math.max(
        this.turnover,
        this.opening.magnitude,
        magnitude,
        Math.abs(produced),
        ...entered.map(Math.abs),
      ),
    };
  }
}
