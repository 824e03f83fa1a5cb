// When its server has gone, a page hands its edits to a new run's page, in the part of the address that is never sent.
import type { Size } from '../../core/colours.js';
import type { Command } from '../protocol.js';

interface Handover extends Size {
  commands: Command[];
}

export function handOver(address: string, { width, height }: Size, commands: Command[]): void {
  const text = JSON.stringify({ width, height, commands } satisfies Handover);
  // Base 64 is shorter than escapes, and a browser limits an address to about two million characters.
  location.assign(`${address.trim()}#${btoa(text)}`);
}

/** What another page handed to this one. The server checks each command, as it does any other. */
export function takeOver(picture: Size): Command[] {
  const encoded = location.hash.slice(1);
  if (!encoded) return [];
  history.replaceState(null, '', location.pathname);
  const { width, height, commands } = JSON.parse(atob(encoded)) as Handover;
  if (width !== picture.width || height !== picture.height)
    throw new Error(`they are for a picture of ${width} × ${height} pixels`);
  return [...commands];
}
