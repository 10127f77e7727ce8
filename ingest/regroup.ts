// Puts a layer's files into the periods that their dates call for. It needs only what the store holds.
import { ranksOf } from '../render/plan.js';
import type { Mosaic, TimeUnit } from '../tilestore/catalog.js';
import { keepMergedFilesTogether } from '../tilestore/format-2.js';
import { byRank } from '../tilestore/stacking.js';
import type { Source } from '../tilestore/tile-store.js';
import { periodOf } from '../tilestore/time/periods.js';
import type { ImageryEdit } from './imagery-editor.js';

function withWantedPeriods(sources: readonly Source[], unit: TimeUnit | null): Map<Source, string> {
  const periods = new Map(sources.map((source) => [source, periodOf(source.captureDate, unit)]));
  return keepMergedFilesTogether(periods);
}

/** The period that all of a rank's files go to, if no other file of their scale comes or goes there. */
function periodOfWhole(rank: readonly Mosaic[], wanted: ReadonlyMap<Source, string>): string | undefined {
  const [{ period: old }] = rank;
  const own = new Set<string>();
  const others = new Set<string>();
  for (const [{ mosaic }, period] of wanted) {
    if (byRank(mosaic, rank[0]) === 0) own.add(period);
    else if (byRank({ ...mosaic, period: old }, rank[0]) === 0) others.add(period).add(mosaic.period);
  }
  const [period] = own;
  return own.size === 1 && !others.has(period) && !others.has(old) ? period : undefined;
}

async function regroup({ writer, redraw }: ImageryEdit, unit: TimeUnit | null): Promise<void> {
  const wanted = withWantedPeriods(await writer.listSources(), unit);
  const relabelled = new Set<number>();
  for (const rank of ranksOf(await writer.readMosaics())) {
    const period = periodOfWhole(rank, wanted);
    if (period === undefined || period === rank[0].period) continue;
    // Its overviews stay right, so a layer of one flight gets its time at once, however large it is.
    for (const mosaic of rank) await writer.setPeriod(mosaic, period);
    for (const { id } of rank) relabelled.add(id);
  }
  const moves = [...wanted].filter(
    ([{ mosaic }, period]) => period !== mosaic.period && !relabelled.has(mosaic.id),
  );
  const moved = await writer.moveSources(new Map(moves));
  await redraw([...moves.map(([source]) => source), ...moved]);
}

/** Call it before the transaction adds any file. */
export async function setTimeUnit(edit: ImageryEdit, timeUnit: TimeUnit | null): Promise<void> {
  if (timeUnit === (edit.writer.before?.timeUnit ?? null)) return;
  await edit.writer.update({ timeUnit });
  await regroup(edit, timeUnit);
}

export async function setCaptureDates(
  edit: ImageryEdit,
  sources: readonly Source[],
  captureDate: string | null,
): Promise<void> {
  for (const source of sources) await edit.writer.updateSource(source, { captureDate });
  const unit = edit.writer.before?.timeUnit;
  if (unit) await regroup(edit, unit);
}
