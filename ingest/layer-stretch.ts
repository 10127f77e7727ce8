import { isDeepStrictEqual } from 'node:util';
import type { ReadContext } from '../sources/read-context.js';
import type { SourceImage } from '../sources/source-image.js';
import type { Stretch } from '../sources/source-options.js';
import type { LayerImport } from './import-job.js';
import { sharedStretchOf } from './shared-stretch.js';

/** The files of a layer share one stretch, so that they join with no seam, unless the command gives its own. */
export class LayerStretch {
  private shared: Promise<Stretch | undefined> | undefined;

  /** `value` is the layer's, or the one that it is about to get. */
  constructor(
    private readonly job: LayerImport,
    private readonly context: ReadContext,
    public value: Stretch | undefined,
  ) {}

  /** The first file that needs a stretch has one chosen from all of the command's files. */
  async chooseIfNeeded(image: SourceImage): Promise<void> {
    const { inputs, options } = this.job;
    if (!image.stretch || this.value || options.stretch || inputs.length === 1) return;
    this.shared ??= sharedStretchOf(inputs, options, this.context);
    const shared = await this.shared;
    this.value ??= shared;
  }

  follow(layersOwn: Stretch | undefined): void {
    this.value = layersOwn ?? this.value;
  }

  /** False if the file must be opened again. */
  suits(image: SourceImage): boolean {
    if (this.job.options.stretch || !image.stretch || !this.value) return true;
    return isDeepStrictEqual(image.stretch, this.value);
  }
}
