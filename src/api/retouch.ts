// Joins a picture's files, its editor and the page's server. The library does not export it.
import { OptionError } from '../core/errors.js';
import { RetouchFiles } from '../io/retouch-files.js';
import { serveRetouch } from '../io/retouch-server.js';
import { prepareInpaintOptions } from '../jobs/image/inpaint-options.js';
import { backendFor, checkOption, wholeNumber, type CommonOptions, type CommonResult } from '../jobs/options.js';
import { RetouchJob } from '../jobs/retouch/job.js';

export interface RetouchOptions extends Pick<CommonOptions, 'backend' | 'threads' | 'seed'> {
  out: string;
  /** Default: beside `out`, as NAME.mask.png. */
  maskOut?: string;
  /** Default 0, for any that is free. */
  port?: number;
}

interface Retouching extends Pick<CommonResult, 'backend'> {
  /** The page's, with its token. */
  address: string;
  job: RetouchJob;
  close(): Promise<void>;
}

// Enough for every core to be worth starting, and for the largest piece of a stroke.
const STROKE_VALUES = 30_000_000;

/** Resolves when the page can be opened. Whatever would stop a save is refused here, before anyone has done any work. */
export async function startRetouching(input: string, { port = 0, ...options }: RetouchOptions): Promise<Retouching> {
  checkOption('port', port, wholeNumber(0, 65_535));
  await prepareInpaintOptions(options);
  const files = await RetouchFiles.open(input, options.out, options.maskOut);
  // A piece of a stroke is too small for a GPU, so only the search runs on the back end that was asked for.
  const strokes = await backendFor({ threads: options.threads }, { values: STROKE_VALUES });
  const job = new RetouchJob(files, strokes, options);
  const release = (): Promise<void> => job.close().finally(() => strokes.close());
  try {
    const backend = await job.search.opened;
    const server = await serveRetouch(job, port).catch((error: NodeJS.ErrnoException) => {
      const cause = { EADDRINUSE: 'is in use', EACCES: 'is not open to this user' }[error.code ?? ''];
      throw cause ? new OptionError('port', `${port} ${cause}; give another, or leave it out for a free one`) : error;
    });
    return { address: server.address, backend, job, close: () => server.close().then(release) };
  } catch (error) {
    await release();
    throw error;
  }
}
