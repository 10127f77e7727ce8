import type { Coordinate } from 'ol/coordinate.js';
import { longitudeNear } from './areas.js';
import { fromUtm, isWithinUtm, toUtm, type UtmZone, zoneName, zoneOf } from './utm.js';

/** One way to read typed coordinates. */
export interface TypedPosition {
  readonly lonLat: Coordinate;
  readonly label: string;
}

export function formatLonLat([longitude, latitude]: Coordinate): string {
  const angle = (degrees: number, sides: string): string =>
    `${Math.abs(degrees).toFixed(5)}° ${sides[degrees < 0 ? 1 : 0]}`;
  return `${angle(latitude, 'NS')}, ${angle(longitudeNear(longitude, 0), 'EW')}`;
}

/** Empty near the poles. */
export function formatUtm(lonLat: Coordinate, zone: UtmZone = zoneOf(lonLat)): string {
  if (!isWithinUtm(lonLat)) return '';
  const [easting, northing] = toUtm(zone, lonLat).map(Math.round);
  return `${zoneName(zone)} ${easting} E ${northing} N`;
}

export function formatMetres(metres: number): string {
  const inUnit = (value: number, unit: string): string => `${Number(value.toPrecision(3))} ${unit}`;
  if (metres >= 1000) return inUnit(metres / 1000, 'km');
  if (metres >= 1) return inUnit(metres, 'm');
  return inUnit(metres * 100, 'cm');
}

const NUMBER = String.raw`\d+(?:\.\d+)?`;
const UTM = new RegExp(
  String.raw`^(?:UTM ?)?(?:ZONE ?)?(?:(\d\d?) ?([C-HJ-NP-X])?[ ,]+)?(\d{5,6}(?:\.\d+)?) ?M?E?[ ,]+(${NUMBER}) ?M?N?$`,
);
/** Degrees, then perhaps minutes and seconds. */
const ANGLE = new RegExp(`^([-+]?)(${NUMBER})(?:[ °:]+(${NUMBER})(?:[ ':]+(${NUMBER}))?)?[ °'"]*$`);
/** The ways to cut a text into two angles, each with its hemisphere if it has one. */
const PAIRS = [
  /^(?<first>[^NSEW,]+)(?<firstSide>[NSEW])[ ,]*(?<second>[^NSEW,]+)(?<secondSide>[NSEW])$/,
  /^(?<firstSide>[NSEW])(?<first>[^NSEW,]+)[ ,]*(?<secondSide>[NSEW])(?<second>[^NSEW,]+)$/,
  /^(?<first>[^,]+),(?<second>[^,]+)$/,
  /^(?<first>\S+) (?<second>\S+)$/,
];

function readUtm(text: string, localZone: UtmZone): TypedPosition[] {
  const match = UTM.exec(text);
  if (!match) return [];
  const [, digits, letter, easting, northing] = match;
  const number = Number(digits);
  if (number < 1 || number > 60 || Number(northing) > 1e7) return [];
  // A letter is a latitude band, from N on in the north. But S also stands for south.
  const signs = letter === 'S' ? [-1, 1] : letter ? [letter >= 'N' ? 1 : -1] : [1, -1];
  const zones = digits ? signs.map((sign) => sign * number) : [localZone];
  return zones
    .map((zone) => ({ zone, lonLat: fromUtm(zone, [Number(easting), Number(northing)]) }))
    .filter(({ lonLat }) => isWithinUtm(lonLat))
    .filter(
      ({ zone, lonLat: [, latitude] }) => letter !== 'S' || zone < 0 || (latitude >= 32 && latitude <= 40),
    )
    .map(({ zone, lonLat }) => ({ lonLat, label: `UTM ${formatUtm(lonLat, zone)}` }));
}

/** NaN if the text is no angle. */
function degreesOf(text: string, side: string | undefined): number {
  const [, sign, degrees, minutes = 0, seconds = 0] = ANGLE.exec(text.trim()) ?? [];
  if (Number(minutes) >= 60 || Number(seconds) >= 60 || (sign && side)) return NaN;
  const size = Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600;
  return sign === '-' || side === 'S' || side === 'W' ? -size : size;
}

function readLonLat(text: string): TypedPosition[] {
  const parts = PAIRS.map((pair) => pair.exec(text)?.groups).find(Boolean);
  if (!parts) return [];
  const first = degreesOf(parts.first, parts.firstSide);
  const second = degreesOf(parts.second, parts.secondSide);
  const sides = `${parts.firstSide ?? ''}${parts.secondSide ?? ''}`;
  return [
    ...(/^([NS][EW])?$/.test(sides) ? [[second, first]] : []),
    ...(/^([EW][NS])?$/.test(sides) && (sides || first !== second) ? [[first, second]] : []),
  ]
    .filter(([longitude, latitude]) => Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90)
    .map((lonLat) => ({ lonLat, label: formatLonLat(lonLat) }));
}

/** Every way to read the text, the usual one first. An easting and northing alone are in `localZone`. */
export function readCoordinates(typed: string, localZone: UtmZone): TypedPosition[] {
  const text = typed
    .toUpperCase()
    .replace(/[−–]/g, '-')
    .replace(/[′’]/g, "'")
    .replace(/[″”]/g, '"')
    .replaceAll('º', '°')
    .replaceAll(';', ',')
    .replace(/[\s()[\]]+/g, ' ')
    .trim();
  return [...readUtm(text, localZone), ...readLonLat(text)];
}
