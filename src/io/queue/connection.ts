// BullMQ and its Redis client are optional, so they are loaded on first use.
import type { Redis, RedisOptions } from 'ioredis';
import { firstLineOf, UnavailableError } from '../../core/errors.js';
import type { QueueAddress } from './address.js';

export interface Connection {
  redis: Redis;
  bull: typeof import('bullmq');
}

const CONNECT_MILLISECONDS = 4000;
const CLUSTER_REPLY = /^(ERR )?(CROSSSLOT|MOVED|ASK|CLUSTERDOWN|SELECT is not allowed in cluster mode)\b/;

/** BullMQ's scripts and our own commands each use keys that a cluster would put in different slots. */
const clusterRefusal = ({ label }: QueueAddress): UnavailableError =>
  new UnavailableError(
    `Redis at ${label} is in cluster mode, which a queue cannot use; give --queue a standalone server (cluster-enabled no)`,
  );

/** The refusal, if the error is one that only a cluster gives. Behind a proxy, a cluster shows in no other way. */
export function clusterRefusalFor(error: unknown, address: QueueAddress): UnavailableError | undefined {
  return CLUSTER_REPLY.test(firstLineOf(error)) ? clusterRefusal(address) : undefined;
}

/** The client's errors are never passed on whole: one of them holds the command that sent the password. */
export function causeOf(error: unknown, { options: { password } }: QueueAddress): string {
  const line = firstLineOf(error) || String((error as NodeJS.ErrnoException).code);
  return password ? line.replaceAll(password, '***') : line;
}

function refuseMissing(error: unknown): never {
  throw new UnavailableError(
    `a queue needs two more packages (${firstLineOf(error)}); run "npm install bullmq ioredis"`,
  );
}

/** The first attempt must succeed. `settings` say what happens after that. */
export async function connect(address: QueueAddress, settings: RedisOptions): Promise<Connection> {
  // A bundler lets an import fail only if it is caught on the spot.
  const [bull, { Redis }] = await Promise.all([
    import('bullmq').catch(refuseMissing),
    import('ioredis').catch(refuseMissing),
  ]);
  // BullMQ asks that a command wait for a connection that is being remade.
  const redis = new Redis({
    ...address.options,
    ...settings,
    maxRetriesPerRequest: null,
    lazyConnect: true,
    disconnectTimeout: 100,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    const info = await new Promise<string>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error('no answer')), CONNECT_MILLISECONDS);
      redis
        .on('error', reject)
        .connect()
        .then(() => redis.info())
        .then(resolve, reject);
    });
    if (/^cluster_enabled:1/m.test(info)) throw clusterRefusal(address);
    return { redis, bull };
  } catch (error) {
    redis.disconnect();
    if (error instanceof UnavailableError) throw error;
    throw (
      clusterRefusalFor(error, address) ??
      new UnavailableError(
        `cannot use Redis at ${address.label} (${causeOf(error, address)}); check that redis-server runs there, and the address and password`,
      )
    );
  } finally {
    clearTimeout(timer);
  }
}
