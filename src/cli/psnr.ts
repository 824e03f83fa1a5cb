import type { Command } from 'commander';
import { runCommand, withCommonOptions, type CommonFlags } from './common.js';

export function addPsnr(program: Command): void {
  const command = program
    .command('psnr')
    .description('compare two images by PSNR and SSIM')
    .argument('<a>', 'a PNG, JPEG, WebP or TIFF file')
    .argument('<b>', 'another of the same size');
  withCommonOptions(command).action((a: string, b: string, flags: CommonFlags) =>
    runCommand(flags, async (common) => {
      const result = await (await import('../api/psnr.js')).psnr(a, b, common);
      const text =
        result.psnr === Infinity
          ? `the images are identical${result.warnings.length > 0 ? ' in what was compared' : ''}`
          : `PSNR ${result.psnr.toFixed(2)} dB, SSIM ${result.ssim.toFixed(4)}`;
      return { json: result, text: [text], textIsResult: true, warnings: result.warnings };
    }),
  );
}
