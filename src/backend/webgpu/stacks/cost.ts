// What a problem costs on the device, and whether it gets a thread or a workgroup. That depends on its own size alone, so that
// no result depends on its neighbours.
import { searchedRows } from '../../program/stack.js';
import { MOST_THREAD_OPERATIONS } from '../session.js';
import { GROUP } from '../shaders.js';

// A stage is expected to cost so many passes of least squares, and a row so many operations besides its products.
const STAGE_PASSES = 100;
const ROW_OPERATIONS = 50;
// Beyond this, a workgroup shares a problem: about 300 rows of 6 terms.
const MOST_SERIAL_OPERATIONS = 4e6;
// A search has many subsets, however few rows there are.
const LEAST_OPERATIONS = 4e5;
// What a team spends on joining its sums and solving for the terms, counted in rows for each of its threads.
const TEAM_ROWS = 8;
// Launches are cut by the expected cost to a twelfth of a watchdog's time, so they stay within it at this many times that.
const OVERRUN = 10;

// A lane of a search does at most about this share of a stage on the rows that the search sees.
const LANE_SHARE = 0.1;

export interface Cost {
  /** The threads that share the problem. */
  team: number;
  /** What each is expected to do in a stage, and where it gives up. */
  operations: number;
  budget: number;
}

/** Nothing for a problem that would take too long. */
export function costOf(rows: number, terms: number): Cost | undefined {
  const perRow = STAGE_PASSES * ((terms + 3) ** 2 + ROW_OPERATIONS);
  const team = rows * perRow > MOST_SERIAL_OPERATIONS ? GROUP : 1;
  const operations = Math.max(LEAST_OPERATIONS, (Math.ceil(rows / team) + (team > 1 ? TEAM_ROWS : 0)) * perRow);
  if (operations > MOST_THREAD_OPERATIONS) return undefined;
  return { team, operations, budget: Math.min(MOST_THREAD_OPERATIONS, OVERRUN * operations) };
}

/** What each thread of a spread search is expected to do. */
export function laneOperations({ rows, terms }: { rows: number; terms: number }): number {
  return LANE_SHARE * (costOf(searchedRows(rows, terms), terms) as Cost).operations;
}
