#!/usr/bin/env node
// Commands load the library only when they run, so that --help is quick.
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf, OptionError } from '../core/errors.js';
import { addBackground } from './background.js';
import { addDecompose } from './decompose.js';
import { addDoctor } from './doctor.js';

const BAD_INPUT = 2;
const OTHER_FAILURE = 1;

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  // These three mean a fault of ours, and a report of it needs the stack.
  if (error instanceof TypeError || error instanceof ReferenceError || error instanceof SyntaxError)
    console.error(error);
  else console.error(`error: ${error instanceof OptionError ? '--' : ''}${messageOf(error)}`);
  return error instanceof InputError ? BAD_INPUT : OTHER_FAILURE;
}

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
const program = new Command('capfit')
  .description('Split data into a model plus outliers, with the capped squared loss.')
  .version(version)
  .exitOverride();
addBackground(program);
addDecompose(program);
addDoctor(program);
process.exitCode = await program.parseAsync().then(() => 0, report);
