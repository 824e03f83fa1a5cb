// Buffers that are used again from call to call.
import type { Session, View } from '../session.js';

export interface Loan {
  /** A buffer of at least this size, with whatever its last use left in it. */
  take(values: number): View;
}

// Stacks of unequal problems differ a little in size, and should not each need new buffers.
const HEADROOM = 1.125;

export class Pool {
  /** The smallest comes first. */
  private readonly spare: View[] = [];

  constructor(private readonly session: Session) {}

  /** What the work takes comes back when it ends. */
  async lend(work: (loan: Loan) => Promise<void>): Promise<void> {
    const taken: View[] = [];
    try {
      await work({ take: (values) => taken[taken.push(this.take(values)) - 1] });
    } finally {
      this.spare.push(...taken);
      this.spare.sort((a, b) => a.buffer.size - b.buffer.size);
    }
  }

  private take(values: number): View {
    const { session, spare } = this;
    const fitting = spare.findIndex(({ buffer }) => buffer.size >= 4 * values);
    if (fitting >= 0) return spare.splice(fitting, 1)[0];
    session.free(spare.pop());
    return session.allocate(Math.max(values, Math.min(Math.ceil(HEADROOM * values), session.limits.values)));
  }
}
