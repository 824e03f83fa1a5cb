// Uploads a picture for `kernels/wgsl/restoration/samples.wgsl`.
import type { Colours } from '../../../core/colours.js';
import type { Session, View } from '../session.js';

/** A buffer takes whole words, so the last bytes go apart. */
export function writeBytes(session: Session, { buffer, byteOffset, byteLength }: ArrayBufferView): View {
  const whole = Math.floor(byteLength / 4);
  const view = session.allocate(whole + 1);
  const tail = new Uint8Array(4);
  tail.set(new Uint8Array(buffer, byteOffset + 4 * whole, byteLength % 4));
  session.write(new Uint8Array(buffer, byteOffset, 4 * whole), view);
  session.write(tail, { ...view, at: whole });
  return view;
}

export function sampleParams({ data, step, count, unit }: Colours): Record<string, number> {
  return { sample_bytes: data.BYTES_PER_ELEMENT, step, channels: count, unit };
}
