// Says what periods a layer has, and which of its files are in none or in a doubtful one.
import type { Layer } from '../tilestore/catalog.js';
import type { Source, TileStore } from '../tilestore/tile-store.js';
import { isVaguerThan, nameOfPeriod, periodsOf } from '../tilestore/time/periods.js';
import { counted, print } from './output.js';

const MOST_NAMED = 12;

function listOf(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Nothing for a layer with no time. */
export async function reportTime(store: TileStore, name: string, before?: Layer): Promise<void> {
  const layer = await store.readLayer({ name });
  const unit = layer?.timeUnit;
  if (!unit) return;
  const periods = periodsOf(layer).map((period) => nameOfPeriod(period, unit));
  if (periods.length > 0)
    print(`Layer ${layer.name} has ${counted(periods.length, unit)}: ${listOf(periods)}.`);
  const remaining = new Set(periods);
  const earlier = before?.timeUnit === unit ? periodsOf(before) : [];
  const lost = earlier.map((period) => nameOfPeriod(period, unit)).filter((period) => !remaining.has(period));
  if (lost.length > 0) print(`It no longer has ${listOf(lost)}.`);
  const sources = await store.listSourcesOfDoubtfulPeriod(layer);
  const report = (test: (source: Source) => unknown, finding: string): void => {
    const names = sources.filter(test).map((source) => `${source.name} (id ${source.id})`);
    if (names.length > 0) print(`${listOf(names)}: ${finding}`);
  };
  const remedy = `"terrawms sources set ${layer.name} ID --date DATE" corrects that.`;
  report(
    ({ captureDate }) => !captureDate,
    `These files have no date, so they lie under all dated files. ${remedy}`,
  );
  report(
    ({ captureDate, mosaic }) => captureDate && mosaic.period && isVaguerThan(captureDate, unit),
    `The ${unit} of these files is not known, so they count from the first day of their date. ${remedy}`,
  );
  report(
    ({ captureDate, mosaic }) => captureDate && !mosaic.period,
    'terrawms 0.1 merged these with files of other dates, so they count as undated. Import the layer again with --replace.',
  );
}
