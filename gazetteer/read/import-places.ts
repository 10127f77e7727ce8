import type { NewPlace, PlaceWriter } from '../place-store.js';
import { readGeoJson } from './read-geojson.js';
import { readTable } from './read-table.js';
import type { Remarks } from './remarks.js';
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
  const places = /^\s*(\{|\[\s*\{)/.test(text.head)
    ? readGeoJson(text, remarks)
    : readTable(path, text, remarks);
  let read = 0;
  async function* counted(): AsyncGenerator<NewPlace> {
    for await (const place of places) {
      read++;
      yield place;
    }
  }
  const added = await writer.add(counted());
  if (read === 0) throw new Error('it holds no usable place.');
  return { read, added };
}
