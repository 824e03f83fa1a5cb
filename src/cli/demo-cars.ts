// The demo's two jobs on a table of cars: finding its wrong cells, and fitting a line in spite of them.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decompose } from '../api/decompose.js';
import { fit } from '../api/fit.js';
import type { CommonOptions } from '../jobs/options.js';
import type { DemoContent } from '../report/demo-page.js';
import { carTable, type Car } from '../samples/cars.js';

const [TABLE, POINTS] = ['cars.csv', 'points.csv'];
export const CAR_FILES = [TABLE, POINTS];

export async function checkTable(folder: string, options: CommonOptions): Promise<DemoContent['table']> {
  const { labels, columns, truth, typed, slips, csv } = carTable();
  await writeFile(join(folder, TABLE), csv);
  const rows = typed.map((car) => columns.map((name) => car[name]));
  const { lowRank, outliers, warnings } = await decompose(rows, options);
  const cells = rows.map((values, row) =>
    columns.map((name, col) => ({
      label: labels[row],
      column: name,
      value: values[col],
      truth: truth[row][name],
      slip: slips.find((slip) => slip.row === row && slip.column === name)?.cause,
      expected: lowRank.data[row * columns.length + col],
      isFlagged: outliers.data[row * columns.length + col] > 0,
    })),
  );
  return { cells, warnings };
}

export async function fitLine(folder: string, options: CommonOptions): Promise<DemoContent['line']> {
  const { labels, truth, typed } = carTable();
  const pointsOf = (cars: Car[]): [x: number[], y: number[]] => [
    cars.map((car) => car.weight_kg),
    cars.map((car) => car.litres_per_100km),
  ];
  const [x, y] = pointsOf(typed);
  const points = labels
    .map((label, row) => ({ label, row, x: x[row], y: y[row] }))
    .filter(({ x, y }) => !Number.isNaN(x + y));
  await writeFile(join(folder, POINTS), ['x,y\n', ...points.map(({ x, y }) => `${x},${y}\n`)]);
  const leastSquares = { ...options, method: 'ols' } as const;
  const robust = await fit(x, y, options);
  return {
    points: points.map((point) => ({ ...point, isFlagged: robust.outliers.includes(point.row) })),
    robust,
    leastSquares: await fit(x, y, leastSquares),
    withoutSlips: await fit(...pointsOf(truth), leastSquares),
  };
}
