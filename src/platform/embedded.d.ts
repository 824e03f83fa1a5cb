// Modules that scripts/build-browser.js makes from the package's files.

declare module 'embedded:version' {
  export const VERSION: string;
}
declare module 'embedded:kernels' {
  /** In hexadecimal, which compresses better than base 64. */
  export const KERNELS: Record<'simd' | 'regression', string>;
}
declare module 'embedded:shaders' {
  export const SHADERS: Record<string, string>;
}
declare module 'embedded:weights' {
  /** In base 64. */
  export const WEIGHTS: string;
}
declare module 'embedded:threads' {
  export const KERNEL_SCRIPT: string;
  export const BATCH_SCRIPT: string;
}
