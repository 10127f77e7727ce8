// Draws one map with no server running: into memory, or into a file.
import { extname } from 'node:path';
import { fullNameOf, type Place } from '../../gazetteer/place-store.js';
import { searchKey } from '../../gazetteer/search-key.js';
import { metresToBox } from '../../geo/sphere.js';
import { formatOfExtension, MAP_FORMATS, PDF } from '../../render/formats.js';
import { type MapFormat, type MapQuery, visibleLayers } from '../../render/map-query.js';
import { Renderer } from '../../render/renderer.js';
import { regionsOf } from '../../render/view-mesh.js';
import { invalidOption } from '../../runtime/option-rules.js';
import { type Layer, type Mosaic, mosaicsOf } from '../../tilestore/catalog.js';
import { LiveCatalog } from '../../tilestore/live-catalog.js';
import { layersToDraw } from '../../tilestore/named-layers.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { type Call, patienceOf, withStore } from '../call.js';
import { describeHiddenMembers } from '../drawing-options.js';
import { writeOutputFile } from '../output-file.js';
import { findPlaces } from '../places/find-places.js';
import { drawPicture } from './draw-picture.js';
import type { DrawnMap, MapOptions } from './options.js';

const CACHE_BYTES = 64 * 2 ** 20;
const NAMESAKES = 200;

type Draw<Options> = (
  renderer: Renderer,
  layers: readonly Layer[],
  centre: MapOptions['center'],
  options: Options,
  signal: AbortSignal | undefined,
) => Promise<DrawnMap>;

export interface MapFileOptions extends MapOptions {
  /** Its ending tells the format. A .pdf is a sheet of paper. */
  readonly output: string;
}

function formatOfFile(options: MapFileOptions): MapFormat {
  const { output, transparent, size, resolution, scale, paper, landscape } = options;
  const format = formatOfExtension(extname(output).slice(1));
  if (!format) {
    const extensions = MAP_FORMATS.flatMap((known) => known.extensions).join(', .');
    throw invalidOption(`The name ${output} does not tell the format. End it in one of .${extensions}.`);
  }
  if (transparent && !format.canBeTransparent)
    throw invalidOption(`${output} cannot be transparent. Write a .png or a .webp.`);
  if (format === PDF && (size || resolution))
    throw invalidOption(
      `${output} is a sheet of paper, so give --paper and --scale in place of --size and --resolution.`,
    );
  if (format !== PDF && (scale || paper || landscape))
    throw invalidOption(
      `--scale, --paper and --landscape are for a .pdf. For ${output}, give --size and --resolution.`,
    );
  return format;
}

/** Of several places with one name, the user means one that the imagery shows. */
async function choosePlace(store: TileStore, text: string, mosaics: readonly Mosaic[]): Promise<Place> {
  const places = await findPlaces(store, text, NAMESAKES);
  const namesakes = places.filter(({ name }) => searchKey(name) === searchKey(places[0].name));
  const shown = namesakes.find(({ lonLat }) =>
    mosaics.some(({ lonLatBox }) => metresToBox(lonLat, lonLatBox) < 1),
  );
  return shown ?? places[0];
}

function notesOnBlankMap(query: MapQuery): string[] {
  const showsAny = (layers: readonly Layer[]): boolean =>
    layers.flatMap(mosaicsOf).some((mosaic) => regionsOf(query.view, mosaic).length > 0);
  if (showsAny(visibleLayers(query))) return [];
  if (showsAny(query.layers)) return [`The map is blank. ${describeHiddenMembers(query).join(' ')}`];
  return [`The map is blank, since no imagery lies there. "terrawms layers" lists each layer's extent.`];
}

async function drawFrom<Options extends MapOptions>(
  store: TileStore,
  draw: Draw<Options>,
  options: Options,
  call: Call,
): Promise<DrawnMap> {
  const renderer = new Renderer(store, CACHE_BYTES, patienceOf(call));
  try {
    // It begins again if a layer is replaced meanwhile.
    return await new LiveCatalog(store).use(async (catalog) => {
      const layers = layersToDraw(catalog, options.layers, options.time);
      const mosaics = layers.flatMap(mosaicsOf);
      const place =
        options.place === undefined ? undefined : await choosePlace(store, options.place, mosaics);
      const drawn = await draw(renderer, layers, place?.lonLat ?? options.center, options, call.signal);
      return place ? { ...drawn, description: `${fullNameOf(place)}, ${drawn.description}` } : drawn;
    });
  } finally {
    // Decoded tiles lie in the kernel's memory, where the garbage collector never looks.
    renderer.cache.clear();
  }
}

export async function drawMap(
  options: MapOptions & { readonly format: MapFormat },
  call: Call,
): Promise<Buffer> {
  const { data } = await withStore(call, 'read', (store) => drawFrom(store, drawPicture, options, call));
  return data;
}

export async function writeMap(
  options: MapFileOptions,
  call: Call,
): Promise<Pick<DrawnMap, 'description' | 'notes'>> {
  const format = formatOfFile(options);
  const draw = format === PDF ? (await import('./draw-sheet.js')).drawSheet : drawPicture;
  return withStore(call, 'read', async (store) => {
    const { data, query, description, notes } = await drawFrom(store, draw, { ...options, format }, call);
    await writeOutputFile(options.output, store, data);
    return { description, notes: [...notes, ...notesOnBlankMap(query)] };
  });
}
