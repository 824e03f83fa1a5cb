// Under a limit on the address space, WebAssembly runs only with a flag that Node takes at its start.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { missingNodeFlag } from '../jobs/devices/node-flag.js';
import { STOP_SIGNALS } from './common.js';

const MARK = 'CAPFIT_RELAUNCHED';

/** Runs the command again with the flag if that is needed, and then gives its exit status. */
export async function relaunchIfLimited(): Promise<number | undefined> {
  if (process.env[MARK]) {
    // The first process may be killed outright, and the job must not go on without it.
    process.once('disconnect', () => process.kill(process.pid, 'SIGTERM')).channel?.unref();
    return undefined;
  }
  const flag = missingNodeFlag();
  if (!flag) return undefined;
  // In a group of its own, it gets each Ctrl-C once, from here: a second would end it before it had cleaned up.
  const child = spawn(process.execPath, [flag, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    detached: true,
    env: { ...process.env, [MARK]: '1' },
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  process.on('SIGTSTP', () => child.kill('SIGSTOP') && process.kill(process.pid, 'SIGSTOP'));
  process.on('SIGCONT', () => child.kill('SIGCONT'));
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return status ?? 128 + constants.signals[signal];
}
