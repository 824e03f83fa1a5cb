import { isIP } from 'node:net';
import { OptionError } from '../../core/errors.js';

export interface QueueAddress {
  /** For messages: it has no password. */
  label: string;
  options: {
    host: string;
    port: number;
    db: number;
    username?: string;
    password?: string;
    tls?: { servername?: string };
  };
}

const DEFAULT_PORT = 6379;

function parse(text: string): QueueAddress | undefined {
  const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(text);
  // A password with a bare / or # ends up in the later parts, and its start in the host's name.
  if (!/^rediss?:$/.test(protocol) || hostname === '' || !/^(\/\d*)?$/.test(pathname + search + hash)) return undefined;
  const host = hostname.replace(/^\[|\]$/g, '');
  // Node sends no server name (SNI) unless it is given one. RFC 6066 allows neither an address nor a final dot there.
  const tls = isIP(host) ? {} : { servername: host.replace(/\.$/, '') };
  const options = {
    host,
    port: Number(port || DEFAULT_PORT),
    db: Number(pathname.slice(1)),
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || process.env.CAPFIT_QUEUE_PASSWORD,
    ...(protocol === 'rediss:' && { tls }),
  };
  return { label: `${hostname}:${options.port}`, options };
}

/** A refusal does not quote the URL, which may hold a password. */
export function queueAddressOf(url: unknown): QueueAddress {
  try {
    const address = typeof url === 'string' && parse(url);
    if (address) return address;
  } catch {
    // The parser's own error quotes it.
  }
  throw new OptionError(
    'queue',
    'must be a URL such as redis://HOST:PORT, with any password percent-encoded or in CAPFIT_QUEUE_PASSWORD',
  );
}
