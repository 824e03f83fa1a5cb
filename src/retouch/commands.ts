// Checks what the page asks for. Nothing else in a request is trusted to have the right shape.
import type { Size } from '../core/colours.js';
import { InputError } from '../core/errors.js';
import { LAST_STEP, LIMITS, TOOLS, type Command, type Point, type Stroke } from './protocol.js';
import { capsulesOf, lengthOf } from './raster.js';

type Fields = Record<string, unknown>;

function isWithin(value: unknown, least: number, most: number): value is number {
  return typeof value === 'number' && value >= least && value <= most;
}

function strokeFrom({ tool: name, radius, points }: Fields, { width, height }: Size): Stroke {
  const tool = TOOLS.find((known) => known === name);
  if (!tool) throw new InputError(`a stroke's tool must be one of ${TOOLS.join(', ')}`);
  if (!isWithin(radius, LIMITS.leastRadius, LIMITS.radius))
    throw new InputError(`a stroke's radius must be from ${LIMITS.leastRadius} to ${LIMITS.radius} pixels`);
  if (!Array.isArray(points) || !isWithin(points.length, 1, LIMITS.points))
    throw new InputError(`a stroke must have from 1 to ${LIMITS.points} points`);
  const isPoint = (point: unknown): point is Point =>
    Array.isArray(point) &&
    point.length === 2 &&
    [width, height].every((side, axis) => isWithin(point[axis], -LIMITS.radius, side + LIMITS.radius));
  if (!points.every(isPoint))
    throw new InputError(`a stroke's points must be [x, y], within ${LIMITS.radius} pixels of the picture`);
  const stroke = { tool, radius, points };
  if (capsulesOf(stroke).reduce((length, capsule) => length + lengthOf(capsule), 0) > LIMITS.length)
    throw new InputError(`that stroke is over ${LIMITS.length} pixels long; make it in parts`);
  return stroke;
}

export function commandFrom(value: unknown, picture: Size): Command {
  const fields = (value ?? {}) as Fields;
  const { kind, step } = fields;
  if (kind === 'undo' || kind === 'redo' || kind === 'save') return { kind };
  if (kind === 'stroke') return { kind, ...strokeFrom(fields, picture) };
  if (kind !== 'sensitivity') throw new InputError("a command's kind must be stroke, sensitivity, undo, redo or save");
  if (!isWithin(step, 0, LAST_STEP) || !Number.isInteger(step))
    throw new InputError(`the step must be a whole number from 0 to ${LAST_STEP}`);
  return { kind, step };
}
