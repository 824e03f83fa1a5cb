// Recovers a low-rank matrix of which 30% is corrupted and 10% is missing.
import { decompose } from 'capfit';
import { lowRankMatrix, relativeError } from '../data-scripts/low-rank-matrix.js';

const { matrix, truth } = lowRankMatrix({ rows: 500, cols: 400, rank: 6, outliers: 0.3, missing: 0.1 });
const { rank, lowRank, outlierFraction } = await decompose(matrix);

console.log(`rank ${rank}, ${(100 * outlierFraction).toFixed(0)}% outliers`);
console.log(`relative error ${relativeError(lowRank.data, truth).toExponential(0)}`);
