import type { Box } from '../backend/host/picture-kernels.js';

export const boxArea = ({ left, top, right, bottom }: Box): number => (right - left) * (bottom - top);

export function sharedArea(a: Box, b: Box): number {
  const width = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  return width > 0 ? width * Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top)) : 0;
}
