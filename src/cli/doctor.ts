import type { Command } from 'commander';
import type { CommonOptions } from '../api/options.js';
import { runCommand, withCommonOptions, type CommonFlags, type Outcome } from './common.js';

async function examineMachine(common: CommonOptions): Promise<Outcome> {
  const { diagnose } = await import('../api/doctor.js');
  const diagnosis = await diagnose(common);
  const { node, platform, cores, backends, ffmpeg, images, backend } = diagnosis;
  const findings = Object.entries({ ...backends, ffmpeg, images }).map(
    ([name, { available, detail }]) => `${name.padEnd(8)}${available ? 'yes' : 'no '}  ${detail}`,
  );
  return {
    json: diagnosis,
    text: [`Node ${node} on ${platform}, ${cores} core(s)`, ...findings, `Jobs will run on ${backend}.`],
  };
}

export function addDoctor(program: Command): void {
  const command = program
    .command('doctor')
    .description('say which back ends and tools work here, and how to get the others');
  withCommonOptions(command).action((flags: CommonFlags) => runCommand(flags, examineMachine));
}
