import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTable } from '../../../src/io/table/read-table.js';
import { openDelimited } from '../../../src/io/table/records.js';
import { fileWith, recordsOf } from '../../support/table-files.js';

const BREAKS = ['\n', '\r\n', '\r'];

test.each(BREAKS.flatMap((outer) => BREAKS.map((inner) => [outer, inner])))(
  'a row has the line on which it starts, with %j between rows and %j in cells',
  async (outer, inner) => {
    const rows = [
      'Title',
      `"the${inner}name",x,y`,
      'a,1,2',
      `"b${inner}${inner}",2,3`,
      '',
      '# note',
      '"c",3,4',
      'd,4,5',
    ];
    for (const content of [rows.join(outer), gzipSync(rows.join(outer))]) {
      const { lines, warnings } = await readTable(fileWith(content), {});
      expect(lines).toEqual([4, 5, 10, 11]);
      expect(warnings).toEqual([expect.stringMatching(/line 1 .* title/), expect.stringMatching(/line 9 .* comment/)]);
    }
  },
);

test('a file that is read in pieces has the same lines', async () => {
  const path = fileWith(`"a\r\nb",1\r\n${`${'c'.repeat(1 << 12)},2\r\n`.repeat(1100)}`);
  const lines = [];
  await (await openDelimited(path, undefined, { spill: {} })).forEach(({ line }) => lines.push(line));
  expect([lines[0], lines[1], lines.at(-1)]).toEqual([1, 3, 1102]);
});

test('the delimiter is found below a header of many lines', async () => {
  const header = Array.from({ length: 20 }, (_, col) => `"name ${col}\r\n(unit)"`).join(';');
  const { delimiter, lines } = await recordsOf(fileWith(`${header}\r\n${`${'1;'.repeat(19)}1\r\n`.repeat(30)}`));
  expect([delimiter, lines[1]]).toEqual([';', 22]);
});

test.each([
  ['"c,3\r\nd,4\r\n', /row on line 4 is never closed/],
  ['"c" d,3\r\n', /row on line 4 has text after its closing quote/],
])('a wrong quote in %j is placed at its row', (end, words) =>
  expect(recordsOf(fileWith(`n,x\r\n"a\r\nb",1\r\n${end}`))).rejects.toThrow(words),
);

test('rows that two stray quotes have merged are reported, and an address of two lines is not', async () => {
  const warningsOf = async (rows) => (await readTable(fileWith(`name,x\na,1\n${rows}\ne,5\n`), {})).warnings;
  expect(await warningsOf('",2\nc,3\n",4')).toEqual([expect.stringMatching(/lines 3 to 5 were read as one row/)]);
  expect(await warningsOf('"12 High St,\nLeeds",2')).toEqual([]);
});
