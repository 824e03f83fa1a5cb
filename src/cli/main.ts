#!/usr/bin/env node
// Commands load the library only when they run, so that --help is quick.
import { Command, CommanderError } from 'commander';
import { InputError } from '../core/errors.js';
import { VERSION } from '../platform/assets.js';
import { addBackground } from './background.js';
import { addBatch } from './batch.js';
import { complaintOf } from './common.js';
import { addDecompose } from './decompose.js';
import { addDemo } from './demo.js';
import { addDictionary } from './dictionary.js';
import { addDoctor } from './doctor.js';
import { addExamples } from './examples.js';
import { addFit } from './fit.js';
import { addInpaint } from './inpaint.js';
import { addPredict } from './predict.js';
import { addPsnr } from './psnr.js';
import { relaunchIfLimited } from './relaunch.js';
import { watchRepeatedFlags } from './repeated-flags.js';
import { addRetouch } from './retouch.js';
import { addWorker } from './worker.js';

const BAD_INPUT = 2;
const OTHER_FAILURE = 1;

/** A message may quote an argument, and a mistyped command may put the queue's URL anywhere. */
const hidePassword = (message: string): string => message.replace(/(rediss?:\/+)(?!\/?HOST)(.*@)?[^\s'"]*/gi, '$1…');

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  // These three mean a fault of ours, and a report of it needs the stack.
  if (error instanceof TypeError || error instanceof ReferenceError || error instanceof SyntaxError)
    console.error(error);
  else console.error(hidePassword(`error: ${complaintOf(error)}`));
  return error instanceof InputError ? BAD_INPUT : OTHER_FAILURE;
}

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = report(error);
});

const program = new Command('capfit')
  .description(
    'Split data into a model plus outliers, with no tuning: regressions, tables, video and damaged pictures.',
  )
  .version(VERSION)
  .configureOutput({ outputError: (message, write) => write(hidePassword(message)) })
  .exitOverride();
addDemo(program);
addFit(program);
addPredict(program);
addBatch(program);
addWorker(program);
addBackground(program);
addDecompose(program);
addInpaint(program);
addRetouch(program);
addDictionary(program);
addPsnr(program);
addDoctor(program);
[program, ...program.commands].forEach(addExamples);
program.commands.forEach(watchRepeatedFlags);
process.exitCode = (await relaunchIfLimited()) ?? (await program.parseAsync().then(() => 0, report));
