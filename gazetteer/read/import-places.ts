import type { NewPlace, PlaceWriter } from '../place-store.js';
import { readGeoJson } from './read-geojson.js';
import { readTable } from './read-table.js';
import { type Remarks, SwappedRow } from './remarks.js';
import { openTextStream, type TextOptions } from './text-stream.js';

interface PlaceCounts {
  /** Rows that gave a place, whether or not it was in the store. */
  readonly read: number;
  readonly added: number;
}

/** Knows the format by the content. Errors are clauses, to follow "<file>: ". */
export async function importPlaces(
  writer: PlaceWriter,
  path: string,
  options: TextOptions,
  remarks: Remarks,
): Promise<PlaceCounts> {
  const text = await openTextStream(path, options, remarks);
  let swappedAt: string | undefined;
  const watched: Remarks = {
    note: (sentence) => remarks.note(sentence),
    badRow(where, fault): void {
      if (fault instanceof SwappedRow) swappedAt ??= where;
      remarks.badRow(where, fault);
    },
  };
  const places = /^\s*(\{|\[\s*\{)/.test(text.head)
    ? readGeoJson(text, watched)
    : readTable(path, text, watched);
  let read = 0;
  async function* counted(): AsyncGenerator<NewPlace> {
    // Only a longitude past 90 degrees shows that the columns are the right way round.
    let isRightWayRound = false;
    for await (const place of places) {
      read++;
      isRightWayRound ||= Math.abs(place.lonLat[0]) > 90;
      yield place;
    }
    if (swappedAt && !isRightWayRound)
      throw new Error(
        `its longitudes and latitudes look swapped (see ${swappedAt}). Swap them, or correct that row.`,
      );
  }
  const added = await writer.add(counted());
  if (read === 0) throw new Error('it holds no usable place.');
  return { read, added };
}
