// Opens the design, the responses and the weights of a batch, each of which may be a table or an array.
import { stat } from 'node:fs/promises';
import type { ArraySource } from '../../batch/axes.js';
import { InputError } from '../../core/errors.js';
import { isArrayFile } from '../npy/is-array-file.js';
import { NpyReader } from '../npy/read.js';
import { resolveLinks } from '../output-folder.js';
import { extensionOf } from '../output-names.js';
import { columnNamed } from '../table/find-column.js';
import { readTable, type CsvOptions, type Table } from '../table/read-table.js';
import { Spill } from '../table/spill.js';
import type { Counterpart, Layout } from './layout.js';
import { openWideArray, type WideArray } from './wide-array.js';
import { layOut, readWideTable } from './wide-table.js';

interface InputOptions extends CsvOptions {
  design: string;
  responses: string;
  /** A file, or a column of the design. */
  weights?: string;
  axis?: number;
}

export type Input = Table | ArraySource;

export const isTable = (input: Input): input is Table => 'columns' in input;

const isWorkbook = (path: string): boolean => /^\.xls[xm]$/.test(extensionOf(path));

/** It keeps files open until it is closed. Its temporary ones have names that start with `scratch`. */
export class BatchInputs {
  private readonly opened: { close(): unknown }[] = [];

  constructor(
    private readonly options: InputOptions,
    private readonly scratch: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** The options on a table's layout are for the responses, and for the design only if they cannot be. */
  async read(): Promise<{ design: Input; responses: Input; weights?: Input }> {
    const { design: designPath, responses: path, header, rowLabels, sheet, decimal, dateOrder } = this.options;
    const [designArray, responseArray] = [await this.openArray(designPath), await this.openArray(path)];
    const sheetIsDesign = responseArray !== undefined || (isWorkbook(designPath) && !isWorkbook(path));
    const plain = { decimal, dateOrder };
    const own = { ...plain, header, rowLabels, sheet: sheetIsDesign ? undefined : sheet };
    const isOneTable = !designArray && (await resolveLinks(designPath)) === (await resolveLinks(path));
    const designOptions = { ...(responseArray ? own : plain), sheet: sheetIsDesign ? sheet : undefined };
    const design =
      designArray ??
      (await (isOneTable ? this.readWide(path, own) : readTable(designPath, designOptions, this.signal)));
    const sampleSheet = isTable(design) ? design : undefined;
    const responses = isOneTable ? design : (responseArray ?? (await this.readWide(path, own, sampleSheet)));

    const { weights } = this.options;
    if (weights === undefined) return { design, responses };
    if (sampleSheet && (columnNamed(sampleSheet, weights) || !(await stat(weights).catch(() => undefined))))
      return { design, responses };
    return {
      design,
      responses,
      weights: (await this.openArray(weights)) ?? (await this.readWide(weights, plain, sampleSheet)),
    };
  }

  async arrayOf(table: Table, part: Pick<Layout, 'columns' | 'rows'>): Promise<WideArray> {
    return this.keep(await openWideArray(table, part, this.nextScratch(), this.signal));
  }

  /** A file of weights has one for each observation, or is laid out as the responses are. */
  async weightsIn(file: Input, design: Counterpart, layout?: Layout): Promise<ArraySource & { warnings?: string[] }> {
    if (isTable(file) && file.columns.length > 1) {
      const own = layOut(file, design, this.options.axis);
      const differs = (field: 'designRows' | 'groups'): boolean =>
        Boolean(own[field] && layout?.[field]) && String(own[field]) !== String(layout?.[field]);
      if (differs('designRows') || differs('groups') || (!layout && own.designRows.some((row, at) => row !== at)))
        throw new InputError(
          `${file.source} has other names than the responses, or another order; lay it out as those are`,
        );
      return this.arrayOf(file, own);
    }
    const weights = isTable(file) ? await this.arrayOf(file, { columns: file.columns }) : file;
    if (weights.shape.filter((size) => size > 1).length < 2 && layout?.designRows.some((row, at) => row !== at)) {
      throw new InputError(
        `${weights.path} has no names, and the observations are in two orders; make the weights a column of ${design.source}`,
      );
    }
    return weights;
  }

  async close(): Promise<void> {
    await Promise.all(this.opened.map((file) => file.close()));
  }

  private keep<File extends { close(): unknown }>(file: File): File {
    this.opened.push(file);
    return file;
  }

  private nextScratch(): string {
    return `${this.scratch}-${this.opened.length}`;
  }

  private async openArray(path: string): Promise<ArraySource | undefined> {
    return (await isArrayFile(path)) ? this.keep(await NpyReader.open(path)) : undefined;
  }

  private readWide(path: string, options: CsvOptions, sheet?: Table): Promise<Table> {
    return readWideTable(path, { ...options, spill: this.keep(new Spill(this.nextScratch())) }, sheet, this.signal);
  }
}
