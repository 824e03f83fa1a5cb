// The marks at every sensitivity at once. A pixel is in a mark from the least step at which some path of likely pixels joins
// it to a seed. That is a reconstruction by erosion, which a queue for each step finds in one flood (Vincent, 1993).
import type { Findings } from '../inpaint/blind.js';
import { neighboursOf } from '../inpaint/image.js';
import { logOddsShiftOf, chanceAt, isSeed } from '../inpaint/marks.js';
import { LAST_STEP, SOUND } from './protocol.js';

const LEAST_INT16 = -32_768;

/** For each of the log odds from the least up, the first step at which its chance passes the test. */
function firstSteps(passes: (chance: number) => boolean): Uint8Array {
  const steps = new Uint8Array(-2 * LEAST_INT16);
  for (let at = 0, step = LAST_STEP + 1; at < steps.length; at++) {
    while (step > 0 && passes(chanceAt(at + LEAST_INT16, logOddsShiftOf((step - 1) / LAST_STEP)))) step--;
    steps[at] = step > LAST_STEP ? SOUND : step;
  }
  return steps;
}

/** The least step at which `repairFindings` takes each pixel, or SOUND. Exact damage is taken at every step. */
export function leastSteps({ rest, exact, detection }: Findings): Uint8Array {
  const steps = new Uint8Array(exact.length).fill(SOUND);
  if (detection) {
    const { logOdds } = detection;
    const [joining, seeding] = [firstSteps((chance) => chance > 0), firstSteps(isSeed)];
    const queues = Array.from({ length: LAST_STEP + 1 }, (): number[] => []);
    for (let pixel = 0; pixel < steps.length; pixel++) {
      steps[pixel] = seeding[logOdds[pixel] - LEAST_INT16];
      if (steps[pixel] !== SOUND) queues[steps[pixel]].push(pixel);
    }
    const around = new Int32Array(8);
    for (const [step, queue] of queues.entries()) {
      for (const pixel of queue) {
        if (steps[pixel] < step) continue;
        for (let i = neighboursOf(rest, pixel, around); i-- > 0;) {
          const reached = Math.max(step, joining[logOdds[around[i]] - LEAST_INT16]);
          if (reached >= steps[around[i]]) continue;
          steps[around[i]] = reached;
          queues[reached].push(around[i]);
        }
      }
    }
  }
  for (let pixel = exact.indexOf(1); pixel >= 0; pixel = exact.indexOf(1, pixel + 1)) steps[pixel] = 0;
  return steps;
}
