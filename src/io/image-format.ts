import { extname } from 'node:path';

export type Format = 'png' | 'jpeg' | 'webp' | 'tiff';
export const FORMATS: Record<string, Format | undefined> = {
  '.png': 'png',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.webp': 'webp',
  '.tif': 'tiff',
  '.tiff': 'tiff',
};

export function formatOf(path: string): Format | undefined {
  return FORMATS[extname(path).toLowerCase()];
}
