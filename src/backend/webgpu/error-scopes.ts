// WebGPU reports errors later, and only to the scope that is open. A device has one stack of scopes for all who share it.
import { DeviceError, firstLineOf } from '../../core/errors.js';
import { lossOf } from './device.js';

type Report = Promise<GPUError | null>;

const ERROR_KINDS = ['validation', 'internal', 'out-of-memory'] as const;
const scopeOwners = new WeakMap<GPUDevice, ErrorScopes>();

/** Collects the errors of one job. Its scope closes when another job takes the device, or as soon as this one waits. */
export class ErrorScopes {
  /** It fails every later read too: reads that are in flight together cannot tell whose step it spoilt. */
  private firstError: Report = Promise.resolve(null);

  /** `onWait` runs once the job's present run of code has ended, with the scope still its own. */
  constructor(
    private readonly device: GPUDevice,
    private readonly onWait: () => void,
  ) {}

  /** Call it before every use of the device. */
  open(): void {
    const owner = scopeOwners.get(this.device);
    if (owner === this) return;
    owner?.close();
    scopeOwners.set(this.device, this);
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    queueMicrotask(() => {
      this.onWait();
      this.close();
    });
  }

  /** Throws what has gone wrong so far, once the device has said. `mapping` is a read's, which can fail too. */
  async check(mapping: Promise<unknown>): Promise<void> {
    this.close();
    const [mapFailure, error] = await Promise.all([mapping.then(() => undefined, firstLineOf), this.firstError]);
    const loss = lossOf(this.device);
    if (error?.constructor.name === 'GPUOutOfMemoryError') throw new DeviceError('the GPU ran out of memory');
    if (error && !loss)
      throw new DeviceError(`the GPU refused a step (${error.message.split('\n').slice(0, 2).join(' ')})`);
    if (loss ?? mapFailure) throw new DeviceError(`the GPU was lost (${firstLineOf(loss ?? mapFailure)})`);
  }

  private close(): void {
    if (scopeOwners.get(this.device) !== this) return;
    scopeOwners.delete(this.device);
    const reports = ERROR_KINDS.map(() => this.device.popErrorScope().catch(() => null));
    this.firstError = Promise.all([this.firstError, ...reports]).then((errors) => errors.find(Boolean) ?? null);
  }
}
