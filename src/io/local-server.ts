// An HTTP server for one person's browser. Other programs on the machine lack its token, and other sites' pages are told by
// their `Origin`, or by their `Host` if their name was pointed at this address.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../core/errors.js';

export interface LocalServer {
  /** It ends with the token and a slash, so that a page's relative links carry the token too. */
  address: string;
  close(): Promise<void>;
}

/** `path` is what follows the token. An InputError is answered with status 400. */
type Handler = (path: string, request: IncomingMessage, response: ServerResponse) => Promise<void>;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const LOOPBACK = '127.0.0.1';
const TOKEN_BYTES = 24;
const MOST_CONNECTIONS = 128;
const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
};

export function send(response: ServerResponse, type: string, body: string | Uint8Array, status = 200): void {
  response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) }).end(body);
}

export async function readJson(request: IncomingMessage, mostBytes: number): Promise<unknown> {
  if (request.headers['content-type']?.split(';')[0] !== 'application/json')
    throw new HttpError(415, 'the body must be application/json');
  const tooLarge = new HttpError(413, `the body must be at most ${mostBytes} bytes`);
  if (Number(request.headers['content-length']) > mostBytes) throw tooLarge;
  const parts: Buffer[] = [];
  let bytes = 0;
  for await (const part of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += part.length) > mostBytes) throw tooLarge;
    parts.push(part);
  }
  try {
    return JSON.parse(Buffer.concat(parts).toString());
  } catch {
    throw new InputError('the body is not valid JSON');
  }
}

/** The path after the token, if the request may be answered. */
function admit({ headers, url = '' }: IncomingMessage, { host, origin, pathname }: URL): string {
  if (headers.host !== host) throw new HttpError(403, `the host must be ${host}; use the address that was printed`);
  if ((headers.origin ?? origin) !== origin) throw new HttpError(403, "another site's page may not use this server");
  const [given, expected] = [url.slice(0, pathname.length), pathname].map((text) => Buffer.from(text));
  if (given.length !== expected.length || !timingSafeEqual(given, expected))
    throw new HttpError(403, 'the token is missing or wrong; use the whole address that was printed');
  return url.slice(pathname.length).split('?')[0];
}

function refuse(request: IncomingMessage, response: ServerResponse, error: unknown): void {
  if (response.headersSent) return void response.destroy();
  // The rest of the body is not waited for.
  if (!request.complete) response.setHeader('Connection', 'close');
  const status = error instanceof HttpError ? error.status : error instanceof InputError ? 400 : 500;
  send(response, 'text/plain; charset=utf-8', messageOf(error), status);
}

/** Port 0 is any that is free. */
export async function serveLocally(port: number, handler: Handler): Promise<LocalServer> {
  const server = createServer();
  server.maxConnections = MOST_CONNECTIONS;
  await once(server.listen(port, LOOPBACK), 'listening');
  const token = randomBytes(TOKEN_BYTES).toString('base64url');
  const address = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${token}/`;
  const own = new URL(address);
  server.on('request', async (request: IncomingMessage, response: ServerResponse) => {
    try {
      for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
      await handler(admit(request, own), request, response);
    } catch (error) {
      refuse(request, response, error);
    }
  });
  const close = async (): Promise<void> => {
    server.close().closeAllConnections();
    await once(server, 'close');
  };
  return { address, close };
}
