/** The gazetteer's part of a store. */
export type PlaceStore = Record<never, never>;
