import { InvalidArgumentError, type Command } from 'commander';
import type { BackgroundFlags } from './background-files.js';
import { numberOrWord, runCommand, withCommonOptions } from './common.js';

const listed = (text: string): string[] => text.split(',').map((part) => part.trim());

function addBox(text: string, others: number[][] = []): number[][] {
  if (!/^\d+,\d+(,0*[1-9]\d*){2}$/.test(listed(text).join()))
    throw new InvalidArgumentError(
      'Give x, y, width and height in pixels, as in 0,216,320,24. For a mask, use --region.',
    );
  return [...others, listed(text).map(Number)];
}

export function addBackground(program: Command): void {
  const command = program
    .command('background')
    .description('split fixed-camera video into background and foreground, and list its events')
    .argument('<video...>', 'video files, a folder of videos or of frames, photographs, or - for a stream on stdin')
    .requiredOption('--out <dir>', 'folder for the results')
    .option(
      '--write <list>',
      'any of background,foreground,mask,overlay,still,events,objects,clips,report (default: background,foreground,mask,overlay,still)',
      listed,
    )
    .option('--format <name>', 'mp4, or png for folders of frames (default: mp4)')
    .option('--region <mask>', 'where to watch: an image, white on black')
    .option('--ignore <x,y,w,h>', 'a box to leave out, such as a clock; may be repeated', addBox)
    .option(
      '--min-duration <seconds>',
      'how long an object must be in view (default: 0.35 to 0.5, by the frame rate)',
      numberOrWord,
    )
    .option(
      '--min-area <share>',
      'the share of the frame that an object must reach, from 0 to 1 (default: 0)',
      numberOrWord,
    )
    .option('--settle <seconds>', 'when a still object becomes background, auto or never (default: auto)', numberOrWord)
    .option('--background <image>', 'a picture of the empty scene; objects then never settle, unless --settle says so')
    .option('--padding <seconds>', 'what a clip shows before and after its event (default: 2)', numberOrWord)
    .option('--rank <n>', 'the most pictures that a background is mixed from (default: auto)', numberOrWord)
    .option('--cap <unit>', 'what an outlier is: pixel or frame (default: pixel)')
    .option(
      '--tau <number>',
      'how far a pixel may be from its background, from 0 to 1; or auto, paper, or Infinity for PCA (default: auto)',
      numberOrWord,
    )
    .option('--shrink <n>', 'the model sees frames so many times smaller, from 1 to 8 (default: auto)', numberOrWord)
    .option('--grey', 'convert colour to grey first')
    .option('--partial', 'use the frames before the cut of a truncated file, with a warning (default)')
    .option('--no-partial', 'refuse a truncated file');
  withCommonOptions(command).action(async (paths: string[], flags: BackgroundFlags) => {
    const { separateFiles, separateStream } = await import('./background-files.js');
    if (paths.length > 1 || paths[0] !== '-') return runCommand(flags, (common) => separateFiles(paths, flags, common));
    // A camera's stream has no end but an interrupt, so that keeps the results.
    const ender = new AbortController();
    return runCommand(
      flags,
      (common) => separateStream(ender.signal, flags, common),
      () => ender.abort(),
    );
  });
}
