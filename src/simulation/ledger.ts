import type { Observation } from "./observation.ts";

export interface LedgerBooks {
  opening: Observation;
  imbalance: number;
  turnover: number;
}

const gainOf = ({ entered, produced }: Observation): number => entered.reduce((sum, amount) => sum + amount, produced);

/** A scalar's mass balance, carried over when the run changes engines. */
export class Ledger {
  /** What a host's changes have added, once there is one. They happen between a closing and an opening. */
  added?: number;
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

  private including(now: Observation): { imbalance: number; turnover: number } {
    const { stored, magnitude, produced, entered } = now;
    const added = gainOf(now) - gainOf(this.opening);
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
