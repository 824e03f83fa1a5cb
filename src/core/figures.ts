// Numbers as a message gives them.

export const twoDigits = (value: number): number => Number(value.toPrecision(2));
export const percent = (share: number): string => `${Math.round(100 * share)}%`;
