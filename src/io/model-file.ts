// A fitted regression's file.
import { checkModel, MODEL_VERSION, type RegressionModel } from '../regression/prediction/model.js';
import { readStored, storedText, type StoredFormat } from './stored-json.js';

const STORED: StoredFormat = {
  name: 'model',
  version: MODEL_VERSION,
  source: 'a file that "capfit fit --save" wrote, before the table',
  remake: 'fit and save the model again',
  // The covariance of a few thousand coefficients.
  maxBytes: 500 << 20,
};

export function modelText(model: RegressionModel): string {
  return storedText(STORED, model, 2);
}

export async function readModel(path: string): Promise<RegressionModel> {
  return checkModel(await readStored<object>(path, STORED, {}), path);
}
