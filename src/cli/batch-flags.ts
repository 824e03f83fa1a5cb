// The flags of `capfit batch`.
import type { BatchOptions } from '../jobs/batch/stream.js';
import type { ColumnChoice } from '../io/table/design.js';
import type { TableOptions } from '../io/table/read-table.js';
import type { CommonFlags } from './common.js';

/** With `design` and `responses`, `weights` may name a file. */
export interface BatchFlags
  extends
    CommonFlags,
    TableOptions,
    ColumnChoice,
    Pick<BatchOptions, 'intercept' | 'method' | 'tau' | 'spread' | 'stats' | 'queue' | 'chunkSize' | 'axis'> {
  design?: string;
  responses?: string;
  out: string;
}
