import type { Command } from 'commander';
import { runCommand, withCommonOptions, type CommonFlags } from './common.js';

export function addWorker(program: Command): void {
  const command = program
    .command('worker')
    .description('fit the chunks that capfit batch --queue sends, until interrupted')
    .requiredOption('--queue <url>', 'the Redis server, as redis://HOST:PORT');
  withCommonOptions(command).action((flags: CommonFlags & { queue: string }) =>
    runCommand(flags, async (common) => {
      const { serveBatches } = await import('../api/worker.js');
      const summary = await serveBatches(flags.queue, common, (line) => flags.quiet || console.error(line));
      return { json: summary, text: [`fitted ${summary.problems} problem(s) in ${summary.chunks} chunk(s)`] };
    }),
  );
}
