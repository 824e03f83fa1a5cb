const MOST_ITEMS = 5;
const MOST_LETTERS = 60;

export function warn(message: string): void {
  console.warn(`capfit: ${message}`);
}

/** It uses a message, as a timer would wait 4 ms, or a second in a hidden tab. */
export function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  // The message goes there and back, as Chromium queues a timer that is due only after the first.
  port2.onmessage = () => port2.postMessage(undefined);
  port1.postMessage(undefined);
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
  });
}

const kindOf = (value: object): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

function briefly(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > MOST_LETTERS ? `${value.slice(0, MOST_LETTERS)}…` : value}'`;
  return Object(value) === value ? `[${kindOf(value as object)}]` : String(value);
}

function listed(items: string[]): string {
  return [...items.slice(0, MOST_ITEMS), ...(items.length > MOST_ITEMS ? ['…'] : [])].join(', ');
}

export function describe(value: unknown): string {
  if (Array.isArray(value)) return `[ ${listed(value.slice(0, MOST_ITEMS + 1).map(briefly))} ]`;
  if (Object(value) !== value || kindOf(value as object) !== 'Object') return briefly(value);
  return `{ ${listed(Object.entries(value as object).map(([name, item]) => `${name}: ${briefly(item)}`))} }`;
}

export function searchable(bytes: Uint8Array): Uint8Array {
  return bytes;
}
