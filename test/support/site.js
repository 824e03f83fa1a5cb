// A user's project that has capfit installed, and a server for its pages.
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript' };

export const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

export const pageOf = (script) =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;

export function makeProject(folder, files) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(fileURLToPath(new URL('../..', import.meta.url)), join(folder, 'node_modules/capfit'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** `sent` gathers each file that is served. Close it when done. */
export async function serveFolder(folder, headers = {}) {
  const sent = [];
  const server = createServer((request, response) => {
    try {
      const { pathname } = new URL(request.url, 'http://127.0.0.1');
      const path = join(folder, pathname.replace(/\/$/, '/index.html'));
      sent.push(readFileSync(path));
      response.writeHead(200, { ...headers, 'Content-Type': TYPES[extname(path)] }).end(sent.at(-1));
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  return { address: `http://127.0.0.1:${server.address().port}/`, sent, close };
}
