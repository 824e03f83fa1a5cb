// `retouch` reports when it starts and not when it ends, and an interrupt may be a mistake, so it does not use `runCommand`.
import type { RetouchJob } from '../jobs/retouch/job.js';
import { startRetouching, type RetouchOptions } from '../api/retouch.js';
import { openBrowser } from '../io/open-browser.js';
import { STOP_SIGNALS, warn, type CommonFlags } from './common.js';
import { repeatedFlagWarnings } from './repeated-flags.js';

export interface RetouchFlags extends CommonFlags, RetouchOptions {
  open: boolean;
}

// Under npx one Ctrl-C comes twice, from the terminal and from npm.
const ECHO_MILLISECONDS = 300;

/** Resolves at a signal to stop. With unsaved work, Ctrl-C must come again with no edit between. */
function stopOf(job: RetouchJob): Promise<void> {
  let warned = { edits: -1, at: 0 };
  return new Promise((resolve) => {
    const onSignal = (signal: NodeJS.Signals): void => {
      if (signal === 'SIGINT' && job.status.unsaved) {
        if (warned.edits !== job.edits) {
          warned = { edits: job.edits, at: performance.now() };
          warn(['there is unsaved work; save it on the page, or press Ctrl-C again to quit without it']);
        }
        if (performance.now() - warned.at < ECHO_MILLISECONDS) return;
      }
      // The handlers stay, so that no further signal cuts a save short.
      resolve();
    };
    for (const name of STOP_SIGNALS) process.on(name, onSignal);
  });
}

export async function serveUntilStopped(image: string, flags: RetouchFlags): Promise<void> {
  const { json, quiet, open, ...options } = flags;
  warn(repeatedFlagWarnings(flags));
  const { address, backend, job, close } = await startRetouching(image, options);
  const stopped = stopOf(job);
  const { out, maskOut, warnings } = job.files;
  const say = (line: string): void => void (json || quiet || console.error(line));
  warn(warnings);
  console.log(json ? JSON.stringify({ address, out, maskOut, backend }) : address);
  say(`Open that address to retouch ${image}. Press Ctrl-C here when you are done.`);
  job.on('saved', () => say(`saved ${out} and ${maskOut}`));
  if (open) openBrowser(address);
  await stopped;
  await close();
  if (job.status.unsaved) warn(['stopped with unsaved work; if the page is still open, it can hand that to a new run']);
  else if (job.saves === 0) say('nothing was saved');
}
