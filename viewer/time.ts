// The periods of the layers on show. Each is named as the server names it, "2018" or "2018-06", which is also a TIME.
import type { ListedArea } from './ground/areas.js';
import type { ListedLayer } from './wms/service.js';

/** A year ends after all of its months. */
export function endOf(period: string): string {
  return `${period}~`;
}

/** Earliest first. */
export function periodsOf(areas: readonly ListedArea[]): string[] {
  return [...new Set(areas.map(({ period }) => period))]
    .filter(Boolean)
    .sort((a, b) => (endOf(a) < endOf(b) ? -1 : 1));
}

/** The one that a time shows, by the server's rule. No time is the latest. */
export function periodAt(periods: readonly string[], time: string): string | undefined {
  return periods.findLast((period) => !time || period <= endOf(time)) ?? periods.at(0);
}

/** Those that the layer draws at the time. */
export function areasAt({ areas }: ListedLayer, time: string): ListedArea[] {
  return areas.filter(({ layerName, period }) => {
    if (!time || period <= endOf(time)) return true;
    return period === periodsOf(areas.filter((area) => area.layerName === layerName))[0];
  });
}

/** The TIME to send for the layers, which is none unless one of them has periods. */
export function timeFor(layers: readonly ListedLayer[], time: string): { TIME?: string } {
  return time && layers.some(({ areas }) => areas.some(({ period }) => period)) ? { TIME: time } : {};
}
