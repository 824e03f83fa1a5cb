// A table of invented cars in mixed units, with gaps, and with slips such as people make in typing.
import { normalFrom, seededRandom, shuffleFront, type Random } from '../core/random.js';

/** A car's figures, by the names of their columns. */
export type Car = Record<string, number>;

const CARS = 120;
const GAPS = 14;
const POUNDS_PER_KILOGRAM = 2.2046;
const MILES_PER_KILOMETRE = 0.6214;

const roundTo = (value: number, step: number): number => Number((step * Math.round(value / step)).toFixed(1));

/** A car's figures follow from its size, its sportiness and its luxury. */
function carOf(random: Random): Car {
  const [size, sport, luxury] = [0, 1, 2].map(() => random() + random() - 1);
  const about = (value: number, share: number, step: number): number =>
    roundTo(value * (1 + share * normalFrom(random)), step);
  const weight = 1480 + 520 * size + 60 * sport + 90 * luxury;
  const power = 125 + 52 * size + 48 * sport + 10 * luxury;
  return {
    price_eur: about(36_000 + 15_000 * size + 7000 * sport + 9000 * luxury, 0.05, 50),
    power_kw: about(power, 0.04, 1),
    engine_cc: about(700 + 9.5 * power, 0.05, 1),
    weight_kg: about(weight, 0.025, 5),
    length_mm: about(4450 + 620 * size + 60 * luxury, 0.012, 1),
    width_mm: about(1820 + 120 * size + 20 * sport, 0.008, 1),
    tank_l: about(54 + 20 * size, 0.05, 1),
    top_speed_kmh: about(128 + 0.62 * power, 0.02, 1),
    secs_to_100: about(16.5 - (88 * power) / weight, 0.04, 0.1),
    litres_per_100km: about(0.6 + 0.0033 * weight + 0.011 * power, 0.04, 0.1),
  };
}

interface Slip {
  row: number;
  column: string;
  cause: string;
}

const SLIPS: (Omit<Slip, 'row'> & { count: number; typed(value: number): number })[] = [
  { column: 'weight_kg', cause: 'pounds for kilograms', count: 4, typed: (kg) => roundTo(kg * POUNDS_PER_KILOGRAM, 1) },
  { column: 'litres_per_100km', cause: 'a lost decimal point', count: 1, typed: (litres) => roundTo(10 * litres, 1) },
  { column: 'price_eur', cause: 'a digit too many', count: 1, typed: (price) => 10 * price },
  { column: 'length_mm', cause: 'centimetres for millimetres', count: 1, typed: (mm) => roundTo(mm / 10, 1) },
  {
    column: 'top_speed_kmh',
    cause: 'miles for kilometres',
    count: 1,
    typed: (km) => roundTo(km * MILES_PER_KILOMETRE, 1),
  },
  { column: 'power_kw', cause: 'horsepower for kilowatts', count: 1, typed: (kw) => roundTo(1.341 * kw, 1) },
];

export interface CarTable {
  labels: string[];
  columns: string[];
  truth: Car[];
  /** The same with the slips, and NaN in the gaps. */
  typed: Car[];
  slips: Slip[];
  csv: string;
}

export function carTable(): CarTable {
  const random = seededRandom(0);
  const truth = Array.from({ length: CARS }, () => carOf(random));
  const labels = truth.map((_, row) => `Car ${row + 1}`);
  const columns = Object.keys(truth[0]);
  const typed = truth.map((car) => ({ ...car }));

  // No car has more than one slip or gap.
  const rows = shuffleFront(Int32Array.from(truth.keys()), CARS, random);
  const slips = SLIPS.flatMap((slip) => Array<typeof slip>(slip.count).fill(slip)).map((slip, i) => {
    const [row, { column, cause }] = [rows[i], slip];
    typed[row][column] = slip.typed(truth[row][column]);
    return { row, column, cause };
  });
  for (const row of rows.subarray(-GAPS)) typed[row][columns[Math.floor(random() * columns.length)]] = NaN;

  const lines = typed.map((car, row) => [
    labels[row],
    ...columns.map((name) => (Number.isNaN(car[name]) ? '' : car[name])),
  ]);
  return {
    labels,
    columns,
    truth,
    typed,
    slips,
    csv: [['car', ...columns], ...lines].map((cells) => `${cells}\n`).join(''),
  };
}
