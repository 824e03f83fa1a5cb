import type { Command } from 'commander';
import type { Timing } from '../jobs/devices/timings.js';
import type { VerdictReport } from '../jobs/diagnosis.js';
import type { CommonOptions } from '../jobs/options.js';
import { runCommand, withCommonOptions, type CommonFlags, type Outcome } from './common.js';

/** In Markdown, for a bug report. */
function tableOf(timings: Timing[]): string[] {
  const rows = [
    ['Job', 'Size', 'Back end', 'Seconds', 'Difference from simd', 'Agrees'],
    ...timings.map(({ job, size, backend, seconds, difference, measure, agrees, error }) => [
      job,
      size,
      backend,
      seconds?.toFixed(3) ?? '',
      error ?? `${difference ? difference.toExponential(1) : difference} ${measure}`,
      agrees ? 'yes' : 'NO',
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  rows.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return rows.map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}

const UNITS: Record<string, string> = { decompose: 'entries', inpaint: 'pixels', batch: 'values' };

function verdictLine({ job, backend, tried, seconds, simdSeconds, fault, leastSize }: VerdictReport): string {
  const subject = `${job} on ${backend}`;
  if (!tried) return `${subject}: no trial yet; a long job will run one, as does "capfit doctor --bench"`;
  const finding = fault ?? `its trial took ${seconds?.toFixed(2)} s, and ${simdSeconds?.toFixed(2)} s on simd`;
  const choice = leastSize ? `takes it from ${leastSize.toLocaleString('en')} ${UNITS[job]}` : 'does not take it';
  return `${subject}: ${finding}; auto ${choice}`;
}

async function examineMachine(common: CommonOptions, timed?: boolean): Promise<Outcome> {
  const { diagnose } = await import('../jobs/diagnosis.js');
  const diagnosis = await diagnose(common, timed);
  const { node, platform, cores, backends, ffmpeg, images, backend, failure, verdicts, cache, bench } = diagnosis;
  const findings = Object.entries({ ...backends, ffmpeg, images }).map(
    ([name, { available, detail }]) => `${name.padEnd(8)}${available ? 'yes' : 'no '}  ${detail}`,
  );
  const unless =
    verdicts.length > 0 && (common.backend ?? 'auto') === 'auto' ? ', except long ones that a GPU does faster' : '';
  const wrong = new Set(bench?.filter(({ agrees }) => !agrees).map((timing) => timing.backend));
  const complaint =
    wrong.size > 0
      ? `${[...wrong].join(' and ')} did not agree with simd; use --backend simd, and report this table`
      : failure;
  return {
    json: diagnosis,
    text: [
      `Node ${node} on ${platform}, ${cores} core(s)`,
      ...findings,
      ...(backend ? [`Jobs will run on ${backend}${unless}.`] : []),
      ...(verdicts.length > 0 ? ['', ...verdicts.map(verdictLine), `Trials are kept in ${cache}.`] : []),
      ...(bench ? ['', ...tableOf(bench)] : []),
    ],
    textIsResult: true,
    warnings: diagnosis.warnings,
    failure: complaint === undefined ? undefined : new Error(complaint),
  };
}

export function addDoctor(program: Command): void {
  const command = program
    .command('doctor')
    .description('say which back ends and tools work here, and how to get the others')
    .option(
      '--bench',
      'check each back end against simd on every job, time it, and run the trials that auto decides by',
    );
  withCommonOptions(command).action((flags: CommonFlags & { bench?: boolean }) =>
    runCommand(flags, (common) => examineMachine(common, flags.bench)),
  );
}
