// What all commands share: their options, and how they talk.
import type { Command } from 'commander';
import type { CommonOptions } from '../jobs/options.js';
import { InputError, messageOf, OptionError } from '../core/errors.js';
import { ProgressBar } from './progress-bar.js';
import { repeatedFlagWarnings } from './repeated-flags.js';

export interface CommonFlags extends Pick<CommonOptions, 'backend' | 'threads' | 'seed'> {
  json?: boolean;
  quiet?: boolean;
}

export interface Outcome {
  json: object;
  /** Lines, without their ends. */
  text: Iterable<string>;
  /** No file holds the result, so `text` is more than a summary, and --quiet prints it too. */
  textIsResult?: boolean;
  warnings?: string[];
  /** Raised once the rest has been reported, for a job that was done only in part. */
  failure?: Error;
}

/** A word is passed on as it is: the library accepts or refuses it, so that each rule stands in one place. */
export function numberOrWord(text: string): number | string {
  if (/^\+?inf(inity)?$/i.test(text)) return Infinity;
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
}

export function withCommonOptions(command: Command): Command {
  return command
    .option('--backend <name>', 'auto, simd, tensor or webgpu (default: auto)')
    .option('--threads <n>', 'the most threads to compute on (default: one per core)', numberOrWord)
    .option('--seed <n>', 'seed of the random choices (default: 0)', numberOrWord)
    .option('--json', 'print one JSON object and nothing else')
    .option('--quiet', 'print no progress bar, and no summary of what is written to files');
}

/** The flags of a command that reads delimited text. */
export function withTableOptions(command: Command): Command {
  return command
    .option('--sheet <name>', '.xlsx: the sheet, by name or number (default: the first visible one with data)')
    .option('--header', 'CSV: the first row holds names (default: if it has text above numbers)')
    .option('--no-header', 'CSV: the first row holds data')
    .option('--row-labels', 'CSV: the first column holds labels (default: if the header gives it no name)')
    .option('--no-row-labels', 'CSV: the first column holds data')
    .option('--decimal <mark>', 'point or comma, for numbers like 1,234 (default: as the table shows)')
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates like 01/02/2024 (default: as the table shows)');
}

/** The flags that choose a regression: its columns in a table, and its estimator. */
export function withModelOptions(command: Command, weightsNote = ''): Command {
  return command
    .option('--y <column>', 'the response, by name or number (default: the last column)')
    .option('--x <columns>', 'the predictors, with commas between or repeated (default: all the others)')
    .option('--formula <text>', `in place of --y and --x, as in R: 'log(y) ~ a * b + poly(t, 2)'`)
    .option('--factor <columns>', 'predictors whose values are categories (default: those that hold text)')
    .option('--weights <column>', `each row's precision, as in R's lm; 0 leaves a row out${weightsNote}`)
    .option('--no-intercept', 'fit no constant term')
    .option('--method <name>', 'acls (capped), ols, huber or lts (default: acls)')
    .option('--tau <number>', 'the cap in the units of y, auto or paper (default: auto)', numberOrWord)
    .option('--spread <kind>', 'auto gives rows their own caps if the noise varies; constant does not (default: auto)');
}

export function rounded(value: number): string {
  return String(Number(value.toPrecision(4)));
}

const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** An error's message, with an option spelt as its flag. */
export function complaintOf(error: unknown): string {
  return error instanceof OptionError ? `${flagOf(error.option)} ${error.complaint}` : messageOf(error);
}

export function warn(warnings: string[]): void {
  for (const warning of warnings) console.error(`warning: ${warning}`);
}

/** Prints a table's warnings if the job is refused, as a skipped line or a merged cell may be the cause. */
export async function withWarnings<Result>(warnings: string[], job: () => Promise<Result> | Result): Promise<Result> {
  try {
    return await job();
  } catch (error) {
    if (error instanceof InputError) warn(warnings);
    throw error;
  }
}

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs a command's job. An interrupt aborts it, so that it cleans up, unless the job has its own way to `finish` early. A
 * second one ends the process at once.
 */
export async function runCommand(
  flags: CommonFlags,
  job: (options: CommonOptions) => Promise<Outcome>,
  finish?: () => void,
): Promise<void> {
  const { backend, threads, seed, json, quiet } = flags;
  const repeated = repeatedFlagWarnings(flags);
  warn(repeated);
  const stopper = new AbortController();
  const stop = (): void => (finish ? finish() : stopper.abort(new Error('interrupted; nothing was written')));
  for (const name of STOP_SIGNALS) process.once(name, stop);
  const bar = process.stderr.isTTY && !quiet ? await ProgressBar.create() : undefined;
  let outcome: Outcome;
  try {
    outcome = await job({
      backend,
      threads,
      seed,
      signal: stopper.signal,
      onProgress: (progress) => bar?.show(progress),
    });
  } catch (error) {
    // Whatever fails on the way out would hide the cause.
    throw stopper.signal.aborted ? stopper.signal.reason : error;
  } finally {
    bar?.clear();
    for (const name of STOP_SIGNALS) process.off(name, stop);
  }
  warn(outcome.warnings ?? []);
  const warnings = [...repeated, ...((outcome.json as Pick<Outcome, 'warnings'>).warnings ?? [])];
  if (json) console.log(JSON.stringify({ ...outcome.json, ...(warnings.length > 0 && { warnings }) }));
  else if (!quiet || outcome.textIsResult) for (const line of outcome.text) console.log(line);
  if (outcome.failure) throw outcome.failure;
}
