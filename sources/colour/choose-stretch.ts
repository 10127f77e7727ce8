// Chooses the values that become black and white, for samples deeper than 8 bits.
import type { SourceOptions, Stretch } from '../source-options.js';

const PERCENTILES = { low: 2, high: 98 } as const;

/** From values in ascending order, of which there is one at least. */
export function stretchOf(sorted: Float64Array): Stretch {
  const percentile = (percent: number): number => sorted[Math.round(((sorted.length - 1) * percent) / 100)];
  const low = percentile(PERCENTILES.low);
  const high = percentile(PERCENTILES.high);
  if (low < high) return { low, high };
  const least = percentile(0);
  const greatest = percentile(100);
  if (least < greatest) return { low: least, high: greatest };
  // One value throughout is drawn mid-grey.
  const reach = Math.abs(least) || 1;
  return { low: least - reach, high: least + reach };
}

export function suits({ low, high }: Stretch, values: Float64Array): boolean {
  return values.filter((value) => value < low || value > high).length <= values.length / 2;
}

function describe({ low, high }: Stretch): string {
  return `${Number(low.toPrecision(6))} to ${Number(high.toPrecision(6))}`;
}

/** As asked, or else the layer's, or else the file's own. Undefined for an empty file, which must not set its layer's. */
export function chooseStretch(
  sorted: Float64Array,
  { bits, isGrey }: { readonly bits: number; readonly isGrey: boolean },
  { stretch: asked, layerStretch }: SourceOptions,
  notes: string[],
): Stretch | undefined {
  const stretch = asked ?? layerStretch ?? (sorted.length > 0 ? stretchOf(sorted) : undefined);
  if (!stretch) return undefined;
  const hint = isGrey ? '; --hillshade draws elevations as relief' : '';
  if (!asked)
    notes.push(
      layerStretch
        ? `Stretched values ${describe(stretch)} from black to white, like the rest of the layer; --stretch sets others${hint}.`
        : `Stretched ${bits}-bit values ${describe(stretch)} (percentiles ${PERCENTILES.low} to ${PERCENTILES.high}) from black to white; --stretch sets others${hint}.`,
    );
  if (!suits(stretch, sorted))
    notes.push(
      `Most of this file, whose own values run from ${describe(stretchOf(sorted))}, comes out black or white. ` +
        'If it should not, give another --stretch, or give it a layer of its own.',
    );
  return stretch;
}
