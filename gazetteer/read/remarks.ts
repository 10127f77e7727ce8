// How a reader reports guesses and bad rows.
import type { NewPlace } from '../place-store.js';

/** A fault of one row, which does not stop the rest. The message is a clause, to follow "line 7: ". */
export class BadRow extends Error {}

/** A row whose latitude can only be a longitude. */
export class SwappedRow extends BadRow {}

/** What a reader has to say besides its places. */
export interface Remarks {
  /** `where` is "line 7" or "feature 7". */
  badRow(where: string, fault: BadRow): void;
  /** A whole sentence about the file. */
  note(sentence: string): void;
}

/** Yields the place that `read` gives, if any, or reports why the row has none. */
export function* placeOrRemark(
  remarks: Remarks,
  where: string,
  read: () => NewPlace | undefined,
): Generator<NewPlace> {
  try {
    const place = read();
    if (place) yield place;
  } catch (error) {
    if (!(error instanceof BadRow)) throw error;
    remarks.badRow(where, error);
  }
}
