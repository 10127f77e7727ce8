import type { UtmZone } from './utm.js';

/** As in "15N". The letter is the hemisphere, not a latitude band. */
export function zoneName(zone: UtmZone): string {
  return `${Math.abs(zone)}${zone > 0 ? 'N' : 'S'}`;
}
