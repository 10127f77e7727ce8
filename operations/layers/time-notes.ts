// Says what periods a layer has, and which of its files are in none or in a doubtful one.

import type { TimeUnit } from '../../tilestore/catalog.js';
import type { Source, TileStore } from '../../tilestore/tile-store.js';
import { isVaguerThan, nameOfPeriod } from '../../tilestore/time/periods.js';
import { counted } from '../wording.js';

const MOST_NAMED = 12;

function listOf(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export interface LayerTime {
  readonly layerName: string;
  readonly unit: TimeUnit;
  /** Their names, earliest first. */
  readonly periods: readonly string[];
}

/** Undefined for a layer with no time. */
export async function readLayerTime(store: TileStore, name: string): Promise<LayerTime | undefined> {
  const layer = await store.readLayerFacts({ name });
  const unit = layer?.timeUnit;
  if (!unit) return undefined;
  const periods = (await store.readPeriods(layer)).map((period) => nameOfPeriod(period, unit));
  return { layerName: layer.name, unit, periods };
}

function notesOnPeriods({ layerName, unit, periods }: LayerTime, before: LayerTime | undefined): string[] {
  const notes: string[] = [];
  if (periods.length > 0)
    notes.push(`Layer ${layerName} has ${counted(periods.length, unit)}: ${listOf(periods)}.`);
  const remaining = new Set(periods);
  const lost = before?.unit === unit ? before.periods.filter((period) => !remaining.has(period)) : [];
  if (lost.length > 0) notes.push(`It no longer has ${listOf(lost)}.`);
  return notes;
}

function notesOnDates({ layerName, unit }: LayerTime, sources: readonly Source[]): string[] {
  const notes: string[] = [];
  const noteOn = (test: (source: Source) => unknown, finding: string): void => {
    const names = sources.filter(test).map((source) => `${source.name} (id ${source.id})`);
    if (names.length > 0) notes.push(`${listOf(names)}: ${finding}`);
  };
  const remedy = `"terrawms sources set ${layerName} ID --date DATE" corrects that.`;
  noteOn(
    ({ captureDate }) => !captureDate,
    `These files have no date, so they lie under all dated files. ${remedy}`,
  );
  noteOn(
    ({ captureDate, mosaic }) => captureDate && mosaic.period && isVaguerThan(captureDate, unit),
    `The ${unit} of these files is not known, so they count from the first day of their date. ${remedy}`,
  );
  noteOn(
    ({ captureDate, mosaic }) => captureDate && !mosaic.period,
    'terrawms 0.1 merged these with files of other dates, so they count as undated. Import the layer again with --replace.',
  );
  return notes;
}

export async function notesOnTime(store: TileStore, name: string, before?: LayerTime): Promise<string[]> {
  const time = await readLayerTime(store, name);
  if (!time) return [];
  const vaguelyDated = await store.finderOf({ name: time.layerName }).findVaguelyDated(time.unit);
  return [...notesOnPeriods(time, before), ...notesOnDates(time, vaguelyDated)];
}
