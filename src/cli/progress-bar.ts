import type { SingleBar } from 'cli-progress';
import type { Progress } from '../core/run.js';

/** One line on standard error, cleared at the end. */
export class ProgressBar {
  private stage?: string;

  private constructor(private readonly bar: SingleBar) {}

  static async create(): Promise<ProgressBar> {
    const { default: library } = await import('cli-progress');
    const bar = new library.SingleBar({
      stream: process.stderr,
      clearOnComplete: true,
      linewrap: true,
      barsize: 30,
      format: (options, { progress, value, eta }, { stage, total }: Progress) => {
        if (total === undefined) return `${stage}, step ${value}`;
        const left = Number.isFinite(eta) && eta > 0 ? `, ${eta} s left` : '';
        return `${stage.padEnd(10)} [${library.Format.BarFormat(progress, options)}] ${Math.floor(100 * progress)}%${left}`;
      },
    });
    return new ProgressBar(bar);
  }

  show({ stage, done, total }: Progress): void {
    if (stage === this.stage) return this.bar.update(done);
    this.clear();
    this.stage = stage;
    this.bar.start(total ?? Infinity, done, { stage, total });
  }

  clear(): void {
    this.bar.stop();
  }
}
