// What the counts of the WGSL kernels allow on one card. Nothing here is measured.
import { printTable } from './harness.js';

// NVIDIA's figures for the GeForce RTX 3060 with 12 GB, and what PCIe 4.0 × 16 carries in practice.
const CARD = { operations: 12.7e12, memory: 360e9, link: 25e9 };

const pairs = (size) => (size * (size + 1)) / 2;

/**
 * Each kernel's work for one unit. `touched` is the bytes that its threads load and store in global memory, `least` what
 * must cross the memory bus however good the caches are, and `link` what goes to or from the host.
 */
function kernelCounts() {
  const [rows, terms] = [50, 6];
  const data = 4 * rows * (terms + 1);
  const [rank, entries, tile] = [10, 1000, 16];
  const tiles = Math.ceil((rank + pairs(rank)) / tile);
  const [components, frames, size, classes, gaps] = [3, 120, 36, 28, 4];
  const [atoms, patch, rounds, used] = [256, 225, 40, 4 * 20];
  return [
    [
      'descend',
      'a step on 50 × 6',
      { operations: rows * (6 * terms + 8 * 10), touched: 3 * data + 8 * rows * 10, least: data },
    ],
    [
      'regress',
      'an entry at rank 10',
      {
        operations: 4 * rank + 2 * pairs(rank) + 10,
        touched: 4 * (5 + rank + 3 * tiles),
        least: 16,
        link: 24 / entries,
      },
    ],
    [
      'project',
      'an entry, 16 probes',
      { operations: 2 * rank + 2 * tile + 5, touched: 4 * (3 + rank + 3), least: 12, link: 4 / entries },
    ],
    ['product', 'an entry at rank 10', { operations: 2 * rank, touched: 4 + (8 * rank) / tile, least: 4 }],
    ['gram', 'a column at rank 10', { operations: 2 * rank * rank, touched: 12 * tile, least: 4 * rank }],
    ['transpose', 'an entry', { operations: 0, touched: 8, least: 8 }],
    [
      'render',
      'a colour pixel at rank 3',
      { operations: 6 * components + 45, touched: 12 * components + 25, least: 12 * components + 17, link: 7 },
    ],
    [
      'learn',
      'a colour pixel, 120 frames',
      {
        operations: frames * (12 * components + 2 * pairs(components) + 20),
        touched: 8 * frames + 24 * components + 16,
        least: 4 * frames + 24 * components + 16,
        link: 4 * frames,
      },
    ],
    [
      'predict',
      'a colour patch, 4 gaps',
      {
        operations: 2 * classes * pairs(size) + 6 * size * (size + gaps) + size * gaps ** 2,
        touched: 4 * (classes * pairs(size) + 3 * size * (size + gaps) + 16 * size),
        least: 4 * 10 * size,
        link: 44,
      },
    ],
    [
      'lasso',
      'a patch of 225, 256 atoms',
      {
        operations: rounds * patch * (4 * atoms + 6 * used),
        touched: rounds * patch * (8 * atoms + 20 * used),
        least: 4 * (3 * patch + atoms),
        link: 4 * (patch + atoms),
      },
    ],
  ];
}

const short = (value) =>
  new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 2 }).format(value).replace('B', 'G');

export function benchGpuProjection() {
  const rows = kernelCounts().map(([kernel, unit, { operations, touched, least, link = 0 }]) => {
    const rateWith = (bytes) => 1 / Math.max(operations / CARD.operations, bytes / CARD.memory, link / CARD.link);
    return [
      kernel,
      unit,
      ...[operations, touched, least, link].map(short),
      [...new Set([touched, least].map((bytes) => short(rateWith(bytes))))].join(' to '),
    ];
  });
  printTable(
    'a projection for the RTX 3060',
    ['Kernel', 'Unit', 'Operations', 'Bytes touched', 'Bytes at least', 'Bytes on the link', 'Units a second'],
    rows,
  );
}
