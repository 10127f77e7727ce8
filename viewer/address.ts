// Keeps the view in the page's URL.
import { clamp } from 'ol/math.js';
import { type Camera, METRES_PER_DEGREE, PROJECTIONS } from './ground/planes.js';
import { type Choices, defaultChoices, type ShownLayer } from './settings.js';
import { queryOf } from './wms/get-map.js';
import type { ListedService } from './wms/service.js';

export interface Address {
  readonly camera: Camera | undefined;
  readonly choices: Choices;
  /** Layers that it names and the server does not have. */
  readonly missing: readonly string[];
}

function writeStack(stack: readonly ShownLayer[]): string {
  return stack.map(({ layer, opacity }) => layer.name + (opacity < 1 ? `*${opacity}` : '')).join();
}

/** As in "#view=-119.46,37.83,2&layers=DOQ,DRG*0.5&grid=UtmGrid". What is as it was on opening is left out. */
export function writeAddress(
  { lonLat, metresPerPixel }: Camera,
  choices: Choices,
  defaults: Choices,
): string {
  // To a hundredth of a pixel.
  const decimals = Math.max(0, Math.ceil(2 + Math.log10(METRES_PER_DEGREE / metresPerPixel)));
  const view = [...lonLat.map((degrees) => degrees.toFixed(decimals)), metresPerPixel.toPrecision(6)];
  const layers = writeStack(choices.stack);
  const { comparison } = choices;
  return `#${queryOf({
    view: view.map(Number).join(),
    ...(layers !== writeStack(defaults.stack) && { layers }),
    ...(choices.time && { time: choices.time }),
    ...(comparison?.layer
      ? { compare: comparison.layer.name }
      : comparison && { compareTime: comparison.time }),
    ...(choices.grid !== defaults.grid && { grid: choices.grid }),
    ...(choices.projection !== defaults.projection && { projection: choices.projection }),
  })}`;
}

function readCamera(text: string): Camera | undefined {
  const [longitude, latitude, metresPerPixel] = text.split(',').map((number) => Number(number || NaN));
  const isValid = Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90 && metresPerPixel > 0;
  return isValid ? { lonLat: [longitude, latitude], metresPerPixel } : undefined;
}

/** A part that is absent or makes no sense gives way to the default. */
export function readAddress(hash: string, service: ListedService): Address {
  const parts = new URLSearchParams(hash.slice(1));
  const defaults = defaultChoices(service);
  const named = <Item extends { name: string }>(items: readonly Item[], name: string): Item | undefined =>
    items.find((item) => item.name.toLowerCase() === name.toLowerCase());
  const stack: ShownLayer[] = [];
  const missing: string[] = [];
  for (const entry of (parts.get('layers') ?? '').split(',').filter(Boolean)) {
    const [name, opacityText] = entry.split('*');
    const layer = named(service.layers, name);
    const opacity = Number(opacityText || NaN);
    if (!layer) missing.push(name);
    else if (!stack.some((shown) => shown.layer === layer))
      stack.push({ layer, opacity: Number.isNaN(opacity) ? 1 : clamp(opacity, 0, 1) });
  }
  const grids = service.styles.filter(({ name }) => name !== 'default');
  const dateAt = (key: string): string => /^\d{4}(-\d\d){0,2}$/.exec(parts.get(key) ?? '')?.[0] ?? '';
  const time = dateAt('time');
  const compareTime = dateAt('compareTime');
  const compared = named(service.layers, parts.get('compare') ?? '');
  return {
    camera: readCamera(parts.get('view') ?? ''),
    choices: {
      stack: stack.length > 0 || parts.get('layers') === '' ? stack : defaults.stack,
      time,
      comparison: compared ? { layer: compared } : compareTime ? { time: compareTime } : undefined,
      grid: named(grids, parts.get('grid') ?? '')?.name ?? defaults.grid,
      projection: PROJECTIONS.find((name) => name === parts.get('projection')) ?? defaults.projection,
    },
    missing,
  };
}
