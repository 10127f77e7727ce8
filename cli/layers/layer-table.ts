import type { LayerListing } from '../../operations/layers/list-layers.js';
import { counted, formatBytes, formatExtent, formatMetres } from '../../operations/wording.js';
import { nameOfPeriod } from '../../tilestore/time/periods.js';

function rowOf({
  name,
  title,
  extent,
  sourceMetresPerPixel,
  sources,
  bytes,
  members,
}: LayerListing): string[] {
  return [
    name,
    title,
    extent ? formatExtent(extent) : '',
    sourceMetresPerPixel ? formatMetres(sourceMetresPerPixel) : '',
    members.length > 0 ? `group: ${members.map((member) => member.name).join(', ')}` : String(sources),
    members.length > 0 ? '' : formatBytes(bytes),
  ];
}

function describeTime({ time, periods }: LayerListing): string {
  if (!time) return '';
  const ends = new Set(
    [periods.at(0), periods.at(-1)].flatMap((period) => (period ? nameOfPeriod(period, time) : [])),
  );
  return [counted(periods.length, time), [...ends].join(' to ')].filter(Boolean).join(', ');
}

/** The last columns are left out where they would be empty. */
export function layerTableOf(listings: readonly LayerListing[]): string[][] {
  const columns = [
    ['TIME', ...listings.map(describeTime)],
    ['ACCESS', ...listings.map((listing) => (listing.private ? 'private' : ''))],
  ].filter((column) => column.slice(1).some(Boolean));
  return [['LAYER', 'TITLE', 'EXTENT (W,S,E,N)', 'PIXEL', 'SOURCES', 'SIZE'], ...listings.map(rowOf)].map(
    (row, index) => [...row, ...columns.map((column) => column[index])],
  );
}
