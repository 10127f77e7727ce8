import type { FastifyInstance } from 'fastify';
import type { Point } from '../../geo/box.js';
import { COARSEST_SCALE, FINEST_SCALE } from '../../geo/scene.js';
import { levelPixelOf } from '../../geo/tile-grid.js';
import { findFormat, JPEG } from '../../render/formats.js';
import type { Picture } from '../../render/map-query.js';
import { Parameters } from '../http/parameters.js';
import { renderQueued, sendMap } from '../http/send-map.js';
import { answerIfUnchanged, etagOf } from '../http/validators.js';
import type { Service } from '../service.js';
import { parseSide } from '../wms/parse-map.js';
import { type ServiceCall, withCall } from './call.js';
import { cropOf, pixelAt, topLeftAround } from './pixel-grid.js';
import { requireTheme, sceneAt, type Theme, TOPO } from './themes.js';
import { pictureOfTile, type Tile, viewOfTile } from './tiles.js';

const MAX_TILE_NUMBER = 2 ** 31 - 1;
/** Clients know a missing tile by its length, which was that of TerraServer's placeholder. */
const MISSING_TILE_BYTES = 8321;
/** TerraServer's topo tiles were GIFs at 2, 8 and 32 m, the scales of the paper maps. */
const GIF_SCALES = [11, 13, 15];

function parseThemeAndScale(
  { catalog }: ServiceCall,
  parameters: Parameters,
): { theme: Theme; scale: number } {
  return {
    theme: requireTheme(catalog, parameters.integer('T', 0, 9999)),
    scale: parameters.integer('S', FINEST_SCALE, COARSEST_SCALE),
  };
}

function parseTile(call: ServiceCall, parameters: Parameters): Tile {
  const x = parameters.integer('X', -MAX_TILE_NUMBER, MAX_TILE_NUMBER);
  const y = parameters.integer('Y', -MAX_TILE_NUMBER, MAX_TILE_NUMBER);
  return { ...parseThemeAndScale(call, parameters), scene: parameters.integer('Z', -60, 60), x, y };
}

function parseSize({ service }: ServiceCall, parameters: Parameters): Point {
  return [parseSide(parameters, 'W', service.config), parseSide(parameters, 'H', service.config)];
}

/** Decoders stop at a picture's own end mark. */
function paddedTo(length: number, { mimeType, data }: Picture): Picture {
  return { mimeType, data: Buffer.concat([data], length) };
}

async function pictureOrPlaceholder(call: ServiceCall, tile: Tile): Promise<Picture> {
  const isGif = tile.theme.number === TOPO && GIF_SCALES.includes(tile.scale);
  const picture = await pictureOfTile(call, tile, (isGif && findFormat('gif')) || JPEG);
  if (picture)
    return picture.data.length === MISSING_TILE_BYTES ? paddedTo(MISSING_TILE_BYTES + 1, picture) : picture;
  const blank = await renderQueued(call.service, call.reply, {
    view: viewOfTile(tile),
    layers: [],
    format: JPEG,
  });
  return paddedTo(MISSING_TILE_BYTES, blank);
}

async function sendTile(call: ServiceCall, parameters: Parameters): Promise<void> {
  const { mimeType, data } = await pictureOrPlaceholder(call, parseTile(call, parameters));
  if (!answerIfUnchanged(call.reply, etagOf(data), call.service.config.cacheControl))
    call.reply.type(mimeType).send(data);
}

/** The very pixels that GetAreaFromPt describes. */
function sendImageArea(call: ServiceCall, parameters: Parameters): Promise<void> {
  const { theme, scale } = parseThemeAndScale(call, parameters);
  const centre: Point = [parameters.number('LON', -180, 180), parameters.number('LAT', -90, 90)];
  const size = parseSize(call, parameters);
  const grid = { scene: sceneAt(theme, centre), scale };
  const view = cropOf(grid, topLeftAround(pixelAt(grid, centre), size), size);
  return sendMap(call.service, call.reply, { view, layers: [theme.layer], format: JPEG });
}

/** The tile is the picture's top-left one, as Xastir's arithmetic has it. */
function sendDownload(call: ServiceCall, parameters: Parameters): Promise<void> {
  const tile = parseTile(call, parameters);
  const view = cropOf(tile, levelPixelOf(tile), parseSize(call, parameters));
  return sendMap(call.service, call.reply, { view, layers: [tile.theme.layer], format: JPEG });
}

const HANDLERS = {
  '/tile.ashx': sendTile,
  '/gettile.ashx': sendTile,
  '/GetImageArea.ashx': sendImageArea,
  '/download.ashx': sendDownload,
};

export function addImageHandlers(app: FastifyInstance, service: Service): void {
  for (const [path, send] of Object.entries(HANDLERS)) {
    app.get(path, (request, reply) =>
      withCall(service, reply, (call) => send(call, Parameters.of(request))).then(() => reply),
    );
  }
}
