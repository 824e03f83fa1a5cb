import type { Command } from 'commander';
import { numberOrWord, withCommonOptions } from './common.js';
import type { RetouchFlags } from './retouch-serve.js';

export function addRetouch(program: Command): void {
  const command = program
    .command('retouch')
    .description("check and correct a picture's repair by hand, on a local page, until interrupted")
    .argument('<image>', 'a PNG, JPEG, WebP or TIFF file')
    .requiredOption('--out <file>', 'where Save writes the picture')
    .option('--mask-out <file>', 'where Save writes the mask (default: NAME.mask.png, beside --out)')
    .option('--port <n>', 'the port on 127.0.0.1 (default: any that is free)', numberOrWord)
    .option('--no-open', 'print the address, and open no browser');
  withCommonOptions(command).action(async (image: string, flags: RetouchFlags) =>
    (await import('./retouch-serve.js')).serveUntilStopped(image, flags),
  );
}
