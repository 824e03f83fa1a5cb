// A cell that changes once and for good has no colour that spans the time: somebody came, or went. Its neighbours decide.
// From the cells that are sure, the scene grows inwards, and each takes the colour that continues it best.

/** Three values. */
export type Colour = Float32Array;

const LEAST_NEIGHBOURS = 2;

function costOf(colour: Colour, neighbours: Colour[]): number {
  let cost = 0;
  for (const other of neighbours) {
    cost += Math.sqrt(
      1 + Math.abs(colour[0] - other[0]) + Math.abs(colour[1] - other[1]) + Math.abs(colour[2] - other[2]),
    );
  }
  return cost;
}

/**
 * `choices` has the possible colours of each cell, by rows. The clearest choices are made first, so that they guide the
 * others. A cell whose neighbours leave it in doubt gets its first colour.
 */
export function coherentColours(choices: Colour[][], columns: number, clearness: number[]): Colour[] {
  const chosen = choices.map((own) => (own.length === 1 ? own[0] : undefined));
  const decidedAround = (cell: number): Colour[] => {
    const around: Colour[] = [];
    for (let x = Math.max(-1, -(cell % columns)); x <= Math.min(1, columns - 1 - (cell % columns)); x++) {
      for (let other = cell + x - columns; other <= cell + x + columns; other += columns) {
        const colour = other >= 0 && chosen[other];
        if (colour) around.push(colour);
      }
    }
    return around;
  };

  let open = [...chosen.keys()].filter((cell) => !chosen[cell]);
  for (let level = 0; level < clearness.length;) {
    const decisions: [number, Colour][] = [];
    for (const cell of open) {
      const around = decidedAround(cell);
      if (around.length < LEAST_NEIGHBOURS) continue;
      const costs = choices[cell].map((colour) => costOf(colour, around));
      const [least, next] = costs.toSorted((a, b) => a - b);
      if (least < clearness[level] * next) decisions.push([cell, choices[cell][costs.indexOf(least)]]);
    }
    for (const [cell, colour] of decisions) chosen[cell] = colour;
    open = open.filter((cell) => !chosen[cell]);
    level = decisions.length > 0 ? 0 : level + 1;
  }
  return chosen.map((colour, cell) => colour ?? choices[cell][0]);
}
