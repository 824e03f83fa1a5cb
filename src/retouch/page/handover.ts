// When its server has gone, a page hands its edits to a new run's page, in the part of the address that is never sent. That
// opens in another tab, so the edits stay here whatever goes wrong there.
import type { Command, Update } from '../protocol.js';

type Picture = Pick<Update, 'name' | 'width' | 'height'>;

// Chromium opens no longer address.
const MOST_CHARACTERS = 2 ** 21;

const labelOf = ({ name, width, height }: Picture): string => `${name}, of ${width} × ${height} pixels`;

function through(stream: CompressionStream | DecompressionStream, content: BlobPart): Response {
  return new Response(new Blob([content]).stream().pipeThrough(stream));
}

export async function handOver(address: string, picture: Picture, commands: Command[]): Promise<void> {
  const text = JSON.stringify({ label: labelOf(picture), commands });
  const packed = new Uint8Array(await through(new CompressionStream('deflate'), text).arrayBuffer());
  const target = `${address.trim()}#${btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(''))}`;
  if (target.length > MOST_CHARACTERS) throw new Error('there are too many strokes to hand over');
  open(target, '_blank', 'noopener');
}

/** What another page handed to this one. The server checks each command, as it does any other. */
export async function takeOver(picture: Picture): Promise<Command[]> {
  const encoded = location.hash.slice(1);
  if (!encoded) return [];
  history.replaceState(null, '', location.pathname);
  const packed = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  const { label, commands } = await through(new DecompressionStream('deflate'), packed).json();
  if (label !== labelOf(picture)) throw new Error(`they are for ${label}`);
  return commands;
}
