import { extname } from 'node:path';
import { fullNameOf, type Place } from '../../gazetteer/place-store.js';
import { searchKey } from '../../gazetteer/search-key.js';
import { centreOf } from '../../geo/box.js';
import type { Crs } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import { metresToBox } from '../../geo/sphere.js';
import type { View } from '../../geo/view.js';
import { formatOfExtension, MAP_FORMATS } from '../../render/formats.js';
import { findGridStyle, GRID_STYLES, type GridStyle } from '../../render/grid/styles.js';
import type { MapFormat } from '../../render/map-query.js';
import { visibleLayers } from '../../render/map-query.js';
import { Renderer } from '../../render/renderer.js';
import { regionsOf } from '../../render/view-mesh.js';
import { type Mosaic, mosaicsOf } from '../../tilestore/catalog.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { layersToDraw } from '../drawn-layers.js';
import { formatMetres, print } from '../output.js';
import { writeOutputFile } from '../output-file.js';
import { findPlaces } from '../places/find-places.js';
import { withStore } from '../store-option.js';
import { groundMetresPerUnit, viewAround, viewOfAll, viewOfBox } from './map-view.js';
import type { MapOptions } from './options.js';

const CACHE_BYTES = 64 * 2 ** 20;
const NAMESAKES = 200;

function formatOf({ output, transparent }: MapOptions): MapFormat {
  const format = formatOfExtension(extname(output).slice(1));
  if (!format) {
    const extensions = MAP_FORMATS.flatMap((known) => known.extensions).join(', .');
    throw new Error(`The name ${output} does not tell the format. End it in one of .${extensions}.`);
  }
  if (transparent && !format.canBeTransparent)
    throw new Error(`${output} cannot be transparent. Write a .png or a .webp.`);
  return format;
}

function gridsOf(name: string): GridStyle[] {
  const grid = findGridStyle(name);
  if (grid || /^(default)?$/i.test(name)) return grid ? [grid] : [];
  throw new Error(
    `There is no style "${name}". The styles are ${GRID_STYLES.map((style) => style.name).join(', ')}.`,
  );
}

function crsOf(code: string): Crs {
  const crs = findCrs(code);
  if (crs) return crs;
  throw new Error(
    `--srs ${code} is not known. Give an EPSG code, such as EPSG:4326, EPSG:3857 or EPSG:26915.`,
  );
}

/** Of several places with one name, the user means one that the imagery shows. */
async function choosePlace(store: TileStore, text: string, mosaics: readonly Mosaic[]): Promise<Place> {
  const places = await findPlaces(store, text, NAMESAKES);
  const shown = places.find(
    ({ name, lonLat }) =>
      searchKey(name) === searchKey(places[0].name) &&
      mosaics.some(({ lonLatBox }) => metresToBox(lonLat, lonLatBox) < 1),
  );
  return shown ?? places[0];
}

function describe({ crs, box, width, height }: View): string {
  const resolution = (groundMetresPerUnit(crs, centreOf(box))[1] * (box.maxY - box.minY)) / height;
  return `${width} x ${height} pixels of ${formatMetres(resolution)} in ${crs.code}`;
}

export async function drawMap(location: string, options: MapOptions): Promise<void> {
  const { output, bbox, transparent } = options;
  const format = formatOf(options);
  const grids = options.style?.flatMap(gridsOf);
  const framing = { ...options, crs: options.srs === undefined ? undefined : crsOf(options.srs) };
  await withStore(location, 'read', async (store) => {
    const layers = layersToDraw(await store.readCatalog(), options.layer, options.time);
    const mosaics = layers.flatMap(mosaicsOf);
    const place = options.place === undefined ? undefined : await choosePlace(store, options.place, mosaics);
    const centre = place?.lonLat ?? options.center;
    const view = bbox
      ? viewOfBox(bbox, framing)
      : centre
        ? viewAround(centre, mosaics, framing)
        : viewOfAll(mosaics, framing);
    const { data } = await new Renderer(store, CACHE_BYTES).render({
      view,
      layers,
      format,
      grids,
      transparent,
    });
    await writeOutputFile(output, data);
    print(`${output}: ${place ? `${fullNameOf(place)}, ` : ''}${describe(view)}.`);
    const drawn = visibleLayers({ layers, view }).flatMap((layer) => layer.mosaics);
    if (!drawn.some((mosaic) => regionsOf(view, mosaic).length > 0)) {
      print(
        `${output}: The map is blank, since no imagery lies there. "terrawms layers" lists each layer's extent.`,
      );
    }
  });
}
