/** The caller's data, options or files are at fault. The message names the cause and the remedy. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A back end or a tool that the job needs does not work on this machine. The message says how to get it. */
export class UnavailableError extends Error {
  override name = 'UnavailableError';
}

/** A GPU failed, or cannot hold the job. The CPU may still do it. */
export class DeviceError extends UnavailableError {
  constructor(readonly trouble: string) {
    super(`${trouble}; use the simd back end`);
  }
}

/** The process may not have the memory's addresses, which no other back end would mend. */
export class AddressSpaceError extends UnavailableError {}

/** An option has a wrong value. It keeps the name apart so that the command line can spell it as a flag. */
export class OptionError extends InputError {
  constructor(
    readonly option: string,
    readonly complaint: string,
  ) {
    super(`${option} ${complaint}`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For quoting another library's error inside a one-line message. */
export function firstLineOf(error: unknown): string {
  return messageOf(error).split('\n')[0];
}
