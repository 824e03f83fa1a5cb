// Commander keeps the last value of a flag that is repeated, and says nothing. Here a list grows, and any other flag warns.
import type { Command, Option } from 'commander';

const LISTS = ['--x', '--factor', '--write'];
/** These have a parser that keeps every value. */
const COLLECTED = ['--ignore'];

const warningsByFlags = new WeakMap<object, string[]>();

function gather(option: Option): void {
  const { parseArg } = option;
  let list = '';
  option.argParser((text: string) => {
    list = [list, text].filter(Boolean).join(',');
    return parseArg ? parseArg(list, undefined) : list;
  });
}

/** Call it once the command has all its options. */
export function watchRepeatedFlags(command: Command): void {
  const warnings: string[] = [];
  warningsByFlags.set(command.opts(), warnings);
  // A flag and its --no- form set the same attribute.
  const earlier = new Map<string, { flag?: string; value: unknown }>();
  for (const option of command.options) {
    const flag = option.long ?? '';
    if (LISTS.includes(flag)) gather(option);
    if ([...LISTS, ...COLLECTED].includes(flag)) continue;
    command.on(`option:${option.name()}`, () => {
      const name = option.attributeName();
      const [before, value] = [earlier.get(name), command.getOptionValue(name)];
      earlier.set(name, { flag, value });
      if (!before || before.value === value) return;
      // No value is quoted, as a queue's URL may hold a password.
      const warning =
        before.flag === flag
          ? `${flag} takes one value, so only the last one given counts; give it once`
          : `${flag} undoes the ${before.flag} before it; give one of them`;
      if (!warnings.includes(warning)) warnings.push(warning);
    });
  }
}

/** `flags` is the object that commander gave the command's action. */
export function repeatedFlagWarnings(flags: object): string[] {
  return warningsByFlags.get(flags) ?? [];
}
