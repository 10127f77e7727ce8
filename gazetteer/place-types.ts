/**
 * Likeliest first: a rank is a position in this list. Stores hold ranks, so changing the list takes a
 * migration. A town has the first rank whose population it reaches.
 */
const RANKS = [
  ['town', 3_000_000],
  ['town', 1_000_000],
  ['town', 300_000],
  ['region', 0],
  ['town', 100_000],
  ['town', 30_000],
  ['town', 10_000],
  ['town', 3000],
  ['town', 1000],
  ['town', 1],
  ['town', 0],
  ['other', 0],
  ['airport', 0],
  ['park', 0],
  ['island', 0],
  ['mountain', 0],
  ['lake', 0],
  ['bay', 0],
  ['river', 0],
  ['cape', 0],
  ['beach', 0],
  ['district', 0],
  ['landmark', 0],
  ['station', 0],
  ['land', 0],
  ['water', 0],
  ['locale', 0],
  ['recreation', 0],
  ['golf', 0],
  ['hospital', 0],
  ['school', 0],
  ['shop', 0],
  ['building', 0],
  ['church', 0],
  ['cemetery', 0],
  ['gauge', 0],
] as const;

export type PlaceType = (typeof RANKS)[number][0];

export const PLACE_TYPES: readonly PlaceType[] = [...new Set(RANKS.map(([type]) => type))];

export function rankOf(type: PlaceType, population: number | null): number {
  return RANKS.findIndex((rank) => rank[0] === type && rank[1] <= (population ?? 0));
}

/** In order. */
export function ranksOf(types: readonly PlaceType[]): number[] {
  return RANKS.flatMap(([type], rank) => (types.includes(type) ? [rank] : []));
}
