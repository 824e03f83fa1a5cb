import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { openDelimited } from '../../../src/io/table/records.js';
import { fileWith, fixture, recordsOf } from '../../support/table-files.js';

const SQUARES = Array.from({ length: 100 }, (_, row) =>
  Array(6)
    .fill((row ** 2 % 7) + 0.5)
    .join('|'),
);

test('each type gives its exact text, and nested columns are skipped with a warning', async () => {
  expect(await recordsOf(fixture('types.parquet'))).toMatchObject({
    typed: true,
    hasHeader: true,
    lines: [1, 2, 3, 4],
    rows: [
      'text|float32|float64|int64|uint32|decimal|day|moment|zoned|time|flag',
      'a|0.1|0.30000000000000004|9007199254740993|4294967295|1.1|2023-01-05|2023-01-05T12:30:00.000000001|2023-01-05T11:00:00Z|12:30:00|TRUE',
      '|16777216|||0|-0.07|1969-12-31|1969-12-31T23:59:59.5||00:00:01.5|FALSE',
      'Zürich||-1e+300|-5||||1970-01-01|||',
    ],
    warnings: [expect.stringMatching(/skipped: "list", "record"$/)],
  });
});

test('every codec gives the same rows over several row groups, on each pass', async () => {
  const { rows, lines, forEach } = await recordsOf(fixture('codecs.parquet'));
  expect(rows).toEqual(['none|snappy|gzip|zstd|brotli|lz4', ...SQUARES]);
  expect(lines.at(-1)).toBe(101);
  const again = [];
  await forEach(({ cells }) => again.push(cells.join('|')));
  expect(again).toEqual(rows);
});

test.each([
  ['index', ['|2020|2021', '7|1.5|3', '3|2.5|5', '9|4|8.5']],
  ['named-index', ['id|2020|2021', '7|1.5|3', '3|2.5|5', '9|4|8.5']],
  ['range-index', ['dose|2020|2021', '10|1.5|3', '20|2.5|5', '30|4|8.5']],
])("pandas' %s comes first", async (name, rows) => {
  expect((await recordsOf(fixture(`${name}.parquet`))).rows).toEqual(rows);
});

test.each([
  ['many-cells', /31000000 × 1 cells, and the limit is 30 million/],
  ['many-bytes', /limit of 500 MiB/],
  ['long-text', /limit of 500 MiB/],
])('a small file with %s is refused', async (name, words) => {
  await expect(openDelimited(fixture(`${name}.parquet`)).then((text) => text.forEach(() => {}))).rejects.toThrow(words);
});

test('a damaged file with checksums is refused or gives the same values', async () => {
  const whole = readFileSync(fixture('codecs.parquet'));
  await expect(recordsOf(fileWith(whole.subarray(0, -30)))).rejects.toThrow(/damaged or incomplete Parquet/);
  for (let at = 4; at < whole.length; at += 41) {
    const outcome = await recordsOf(fileWith(whole.with(at, whole[at] ^ 16))).catch((error) => error);
    if (!(outcome instanceof InputError)) expect(outcome.rows.slice(1)).toEqual(SQUARES);
  }
});

test('an interrupt is seen between row groups', async () => {
  const stopper = new AbortController();
  const text = await openDelimited(fixture('codecs.parquet'), stopper.signal);
  await expect(text.forEach(({ line }) => line === 2 && stopper.abort())).rejects.toMatchObject({ name: 'AbortError' });
});
