import { UnavailableError } from '../../core/errors.js';
import type { Backend, Workload } from '../backend.js';
import { SimdBackend } from '../simd/simd-backend.js';
import type { ImageSize, PictureKernels } from './picture-kernels.js';

/** Each read waits for the device, so a large result comes back in few. */
export const DEVICE_TRANSFER_VALUES = 1 << 22;

/** What stays on the CPU for a back end whose matrices live on a device. */
export class HostSide {
  private opened?: SimdBackend;

  constructor(private readonly workload: Workload) {}

  /** Undefined where its kernels cannot load. */
  backend(): Backend | undefined {
    try {
      return this.open();
    } catch (error) {
      if (error instanceof UnavailableError) return undefined;
      throw error;
    }
  }

  openPictures(size: ImageSize, factor: number): PictureKernels {
    return this.open().openPictures(size, factor);
  }

  resultBuffers(): ArrayBuffer[] {
    return (this.workload.resultBytes ?? []).map((bytes) => new ArrayBuffer(bytes));
  }

  async close(): Promise<void> {
    await this.opened?.close();
  }

  private open(): SimdBackend {
    return (this.opened ??= new SimdBackend(1, { values: 0 }));
  }
}
