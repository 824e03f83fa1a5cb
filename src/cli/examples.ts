// What each --help ends with. Each command also stands in its page of the manual, whose tests run it.
import type { Command } from 'commander';

interface Help {
  page: string;
  /** Each example's purpose, and its arguments. */
  examples: [string, string][];
}

const HELP: Record<string, Help> = {
  capfit: {
    page: 'README.md',
    examples: [
      ['see what capfit does, on generated input', 'demo'],
      ['a robust regression of the last column on the others', 'fit sales.csv --report fit.html'],
    ],
  },
  demo: { page: 'docs/api.md', examples: [['then open capfit-demo/index.html', 'demo']] },
  fit: {
    page: 'docs/fit.md',
    examples: [
      [
        'sales on two other columns, with a page of charts',
        'fit sales.csv --y sales --x price,adverts --report fit.html',
      ],
    ],
  },
  predict: {
    page: 'docs/predict.md',
    examples: [
      ['save a model', 'fit sales.csv --save model.json'],
      ['apply it, with bounds for each row', 'predict model.json sales.csv --interval prediction'],
    ],
  },
  batch: {
    page: 'docs/batch.md',
    examples: [
      [
        'a regression for each value of the column id',
        'batch genes.csv --group id --y level --x dose,age --out fits.csv',
      ],
    ],
  },
  worker: {
    page: 'docs/batch.md',
    examples: [['on each machine that lends its cores to a batch', 'worker --queue redis://10.0.0.1:6379']],
  },
  background: {
    page: 'docs/background.md',
    examples: [
      ['masks, events and the empty scene', 'background street.mp4 --out results'],
      ['a page of events, each with its clip', 'background street.mp4 --out review --write report'],
    ],
  },
  decompose: {
    page: 'docs/decompose.md',
    examples: [['the cells that do not fit the rest of the table', 'decompose cars.csv --out parts']],
  },
  inpaint: {
    page: 'docs/inpaint.md',
    examples: [
      [
        'repair a scan, and show what was changed',
        'inpaint damaged.png --out repaired.png --overlay-out check.png --mask-out found.png',
      ],
    ],
  },
  retouch: {
    page: 'docs/retouch.md',
    examples: [['open the repair in a browser', 'retouch damaged.png --out restored.png']],
  },
  dictionary: {
    page: 'docs/inpaint.md',
    examples: [['for inpaint --dictionary', 'dictionary clean.png --out dictionary.json']],
  },
  psnr: {
    page: 'docs/inpaint.md',
    examples: [['how near a repair is to the undamaged picture', 'psnr repaired.png clean.png']],
  },
  doctor: { page: 'docs/backends.md', examples: [['what works on this machine', 'doctor']] },
};

export function addExamples(command: Command): void {
  const { page, examples } = HELP[command.name()];
  const shown = examples.map(([purpose, args]) => `  # ${purpose}\n  capfit ${args}\n`);
  command.addHelpText(
    'after',
    `\nExample${examples.length > 1 ? 's' : ''}:\n${shown.join('\n')}\nMore in the package's ${page}.`,
  );
}
