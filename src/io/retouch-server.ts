// The routes of `retouch`. The page's own files are read once at the start, so no request leads to the disk but a save.
import type { EventEmitter } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Box } from '../core/colours.js';
import { packageRequire } from '../platform/package.js';
import { commandFrom } from '../retouch/commands.js';
import { DOCUMENT } from '../retouch/document.js';
import { LIMITS } from '../retouch/protocol.js';
import type { Command, Reply, Side, Status, Stroke, TilePlace, Update } from '../retouch/protocol.js';
import { STYLE } from '../retouch/style.js';
import type { Tile } from '../retouch/tiles.js';
import { asChunks, isText } from './image-metadata.js';
import { readJson, HttpError, send, serveLocally, type LocalServer } from './local-server.js';
import { bigEndian, unfilteredEncoder } from './png-chunks.js';
import type { RetouchFiles } from './retouch-files.js';

/** It emits `update`, with the boxes that have changed, whenever its status has. */
export interface Retouchable extends EventEmitter {
  readonly files: RetouchFiles;
  readonly strokes: Stroke[];
  readonly status: Status;
  tileAt(side: Side, place: TilePlace): Tile | undefined;
  carryOut(command: Command): Promise<Reply>;
}

const SCRIPTS = new URL('dist/retouch/', pathToFileURL(packageRequire.resolve('#package')));
const TILE_PATH = /^(before|after)\/(\d{1,2})\/(\d{1,6})\/(\d{1,6})$/;
const MOST_BODY_BYTES = 64 * LIMITS.points;
// A page that has stopped reading is dropped when so much waits for it. It connects again when it wakes.
const MOST_UNREAD_BYTES = 1 << 24;

async function pageFiles(): Promise<Map<string, [type: string, body: string]>> {
  const files = new Map<string, [string, string]>([
    ['', ['text/html', DOCUMENT]],
    ['style.css', ['text/css', STYLE]],
  ]);
  const modules = (await readdir(new URL('page', SCRIPTS))).filter((name) => name.endsWith('.js'));
  for (const path of ['protocol.js', ...modules.map((name) => `page/${name}`)])
    files.set(path, ['text/javascript', await readFile(new URL(path, SCRIPTS), 'utf8')]);
  return files;
}

/** As server-sent events, until the page goes. */
function streamUpdates(job: Retouchable, response: ServerResponse): void {
  const { input, out, image } = job.files;
  const picture = { name: basename(input), out, width: image.width, height: image.height };
  let sent: Stroke[] = [];
  const update = (changed: Box[]): void => {
    if (response.writableLength > MOST_UNREAD_BYTES) return void response.destroy();
    const { strokes } = job;
    const kept = sent.findLastIndex((stroke, index) => stroke === strokes[index]) + 1;
    const message: Update = { ...picture, ...job.status, changed, kept, added: strokes.slice(kept) };
    sent = strokes;
    response.write(`data: ${JSON.stringify(message)}\n\n`);
  };
  response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('retry: 1000\n');
  response.once('close', () => job.off('update', update));
  job.on('update', update);
  update([{ left: 0, top: 0, width: image.width, height: image.height }]);
}

export async function serveRetouch(job: Retouchable, port: number): Promise<LocalServer> {
  const files = await pageFiles();
  const { image, metadata } = job.files;
  // With these, the browser shows the picture's true colours.
  const colourChunks = asChunks({
    profile: metadata.profile,
    pngChunks: metadata.pngChunks?.filter((whole) => !isText(whole)),
  });

  /** The length of a PNG file in four bytes, that file, and then the marks. */
  const tileAt = (path: string): Buffer => {
    const [, side, ...numbers] = TILE_PATH.exec(path) ?? [];
    const [level, column, row] = numbers.map(Number);
    const tile = side && job.tileAt(side as Side, { level, column, row });
    if (!tile) throw new HttpError(404, 'there is no such page or tile');
    const png = unfilteredEncoder(tile, 0, colourChunks)(tile.data);
    return Buffer.concat([bigEndian(png.length), png, tile.marks ?? new Uint8Array()]);
  };

  return serveLocally(port, async (path, request, response) => {
    const method = path === 'command' ? 'POST' : 'GET';
    if (request.method !== method) {
      response.setHeader('Allow', method);
      throw new HttpError(405, `the method must be ${method}`);
    }
    const file = files.get(path);
    if (file) return send(response, `${file[0]}; charset=utf-8`, file[1]);
    if (path === 'updates') return streamUpdates(job, response);
    if (path !== 'command') return send(response, 'application/octet-stream', tileAt(path));
    const command = commandFrom(await readJson(request, MOST_BODY_BYTES), image);
    send(response, 'application/json', JSON.stringify(await job.carryOut(command)));
  });
}
