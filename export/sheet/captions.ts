// The lines in a sheet's margin that say what it shows.
import { centreOf, latticeOf } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { epsgNumberOf, utmSystemOf } from '../../geo/crs-registry.js';
import { describeEpsg } from '../../geo/systems/epsg.js';
import { zoneName, zoneOf, zoneOfCrs } from '../../geo/utm.js';
import { type View, viewOfPixel } from '../../geo/view.js';
import { formatAngle } from '../../render/grid/graticule.js';
import type { Grid } from '../../render/grid/grid.js';
import type { GridStyle } from '../../render/grid/styles.js';
import { type MapQuery, visibleLayers } from '../../render/map-query.js';
import type { Renderer } from '../../render/renderer.js';

/** The dates are those of the files that show at so many points across and down. */
const DATE_SAMPLES = 12;

function projectionCaption({ crs }: View): string {
  const code = epsgNumberOf(crs);
  const utm = utmSystemOf(code);
  const name = utm ? `UTM zone ${zoneName(utm.zone)} (EPSG:${code})` : `EPSG:${code}`;
  return `Projection: ${name}. Datum: ${utm?.datum ?? describeEpsg(code)?.datum.name}.`;
}

function gridCaption({ crs, box }: View, grids: readonly (Grid & { readonly style: GridStyle })[]): string {
  const lonLat = crs.toLonLat(centreOf(box));
  const zone = zoneName(zoneOfCrs(crs) ?? zoneOf(lonLat));
  const names = grids.map(({ style, caption }) =>
    style.kind === 'utm' ? (caption ?? `UTM zones, ${zone} at the centre`) : 'degrees',
  );
  const centre = `${formatAngle(lonLat[1], 1 / 3600, 'NS')} ${formatAngle(longitudeNear(lonLat[0], 0), 1 / 3600, 'EW')}`;
  return `${names.length > 0 ? `Grid: ${names.join(' and ')}, on WGS 84. ` : ''}Centre: ${centre}.`;
}

async function datesShown(renderer: Renderer, query: MapQuery): Promise<string[]> {
  const { view } = query;
  const dates = new Set<string>();
  for (const point of latticeOf(
    { minX: 0, minY: 0, maxX: view.width - 1, maxY: view.height - 1 },
    DATE_SAMPLES,
  )) {
    for (const layer of visibleLayers(query).toReversed()) {
      const source = await renderer.sourceAt(viewOfPixel(view, point), layer);
      if (source?.captureDate) dates.add(source.captureDate);
      if (source) break;
    }
  }
  return [...dates].sort();
}

export const CAPTION_LINES = 3;

export async function captionsOf(
  renderer: Renderer,
  query: MapQuery,
  grids: Parameters<typeof gridCaption>[1],
): Promise<string[]> {
  const dates = await datesShown(renderer, query);
  const captured = [...new Set([dates[0], dates.at(-1)])].join(' to ');
  // Sweden writes dates as ISO 8601 does, and this keeps the local day.
  const today = new Date().toLocaleDateString('sv');
  return [
    projectionCaption(query.view),
    gridCaption(query.view, grids),
    `${captured && `Imagery of ${captured}. `}Sheet made on ${today}.`,
  ];
}
