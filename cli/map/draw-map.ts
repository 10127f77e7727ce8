import { extname } from 'node:path';
import { fullNameOf, type Place } from '../../gazetteer/place-store.js';
import { searchKey } from '../../gazetteer/search-key.js';
import type { Point } from '../../geo/box.js';
import { metresToBox } from '../../geo/sphere.js';
import { findPlaces } from '../../operations/places/find-places.js';
import { formatOfExtension, MAP_FORMATS, PDF } from '../../render/formats.js';
import { type MapFormat, visibleLayers } from '../../render/map-query.js';
import { Renderer } from '../../render/renderer.js';
import { regionsOf } from '../../render/view-mesh.js';
import { COMMAND_PATIENCE } from '../../sources/remote/patience.js';
import { type Layer, type Mosaic, mosaicsOf } from '../../tilestore/catalog.js';
import { layersToDraw } from '../../tilestore/named-layers.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { crsOf, describeHiddenMembers, describeView, gridsOf } from '../drawing-options.js';
import { print, printNote } from '../output.js';
import { writeOutputFile } from '../output-file.js';
import { withStore } from '../store-option.js';
import { viewAround, viewOfAll, viewOfBox } from './map-view.js';
import type { DrawnMap, MapOptions } from './options.js';

const CACHE_BYTES = 64 * 2 ** 20;
const NAMESAKES = 200;

function formatOf({ output, transparent, size, resolution, scale, paper, landscape }: MapOptions): MapFormat {
  const format = formatOfExtension(extname(output).slice(1));
  if (!format) {
    const extensions = MAP_FORMATS.flatMap((known) => known.extensions).join(', .');
    throw new Error(`The name ${output} does not tell the format. End it in one of .${extensions}.`);
  }
  if (transparent && !format.canBeTransparent)
    throw new Error(`${output} cannot be transparent. Write a .png or a .webp.`);
  if (format === PDF && (size || resolution))
    throw new Error(
      `${output} is a sheet of paper, so give --paper and --scale in place of --size and --resolution.`,
    );
  if (format !== PDF && (scale || paper || landscape))
    throw new Error(
      `--scale, --paper and --landscape are for a .pdf. For ${output}, give --size and --resolution.`,
    );
  return format;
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

async function drawPicture(
  renderer: Renderer,
  layers: readonly Layer[],
  centre: Point | undefined,
  options: MapOptions,
): Promise<DrawnMap> {
  const { bbox, transparent, srs, style } = options;
  const framing = { ...options, crs: srs === undefined ? undefined : crsOf(srs) };
  const mosaics = layers.flatMap(mosaicsOf);
  const view = bbox
    ? viewOfBox(bbox, framing)
    : centre
      ? viewAround(centre, mosaics, framing)
      : viewOfAll(mosaics, framing);
  const query = { view, layers, format: formatOf(options), grids: style?.flatMap(gridsOf), transparent };
  return { data: (await renderer.render(query)).data, query, description: describeView(view), notes: [] };
}

export async function drawMap(location: string, options: MapOptions): Promise<void> {
  const { output } = options;
  const draw = formatOf(options) === PDF ? (await import('./draw-sheet.js')).drawSheet : drawPicture;
  await withStore(location, 'read', async (store) => {
    const layers = layersToDraw(await store.readCatalog(), options.layer, options.time);
    const mosaics = layers.flatMap(mosaicsOf);
    const place = options.place === undefined ? undefined : await choosePlace(store, options.place, mosaics);
    const renderer = new Renderer(store, CACHE_BYTES, { ...COMMAND_PATIENCE, onLongWait: printNote });
    const { data, query, description, notes } = await draw(
      renderer,
      layers,
      place?.lonLat ?? options.center,
      options,
    );
    await writeOutputFile(output, store, data);
    print(`${output}: ${place ? `${fullNameOf(place)}, ` : ''}${description}.`);
    for (const note of notes) print(`${output}: ${note}`);
    const showsAny = (some: readonly Mosaic[]): boolean =>
      some.some((mosaic) => regionsOf(query.view, mosaic).length > 0);
    if (showsAny(visibleLayers(query).flatMap((layer) => layer.mosaics))) return;
    const reason = showsAny(mosaics)
      ? `. ${describeHiddenMembers(query).join(' ')}`
      : `, since no imagery lies there. "terrawms layers" lists each layer's extent.`;
    print(`${output}: The map is blank${reason}`);
  });
}
