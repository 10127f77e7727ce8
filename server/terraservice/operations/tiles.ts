import { type Box, boxAround, centreOf, type Point } from '../../../geo/box.js';
import type { Scale } from '../../../geo/scene.js';
import { levelPixelOf, TILE_PIXELS } from '../../../geo/tile-grid.js';
import { JPEG } from '../../../render/formats.js';
import { HttpError } from '../../http/failure.js';
import type { ServiceCall } from '../call.js';
import { lonLatOfPixel, type PixelGrid, pixelAt, tileOfPixel, topLeftAround } from '../pixel-grid.js';
import { type Operation, operation } from '../soap/web-service.js';
import { BOOLEAN, BYTES, DATE, int, STRING, struct } from '../soap/wire-type.js';
import { requireTheme, sceneAt, type Theme } from '../themes.js';
import { factsOfTile, pictureOfTile, type Tile } from '../tiles.js';
import { describeNearest } from './places.js';
import { overlappingThemes, overlappingThemesType } from './themes.js';
import { boxOfCorners, type Edition, LON_LAT_PT, STORED_LON_LAT_PT } from './types.js';

type TileId = Readonly<Record<'Theme' | 'Scale' | 'Scene' | 'X' | 'Y', number>>;
type Compass<Value> = Readonly<
  Record<'NorthWest' | 'NorthEast' | 'SouthWest' | 'SouthEast' | 'Center', Value>
>;
type TileMeta = Compass<Point> & {
  readonly Id: TileId;
  readonly TileExists: boolean;
  readonly Capture: string | null;
};
type AreaCoordinate = {
  readonly TileMeta: TileMeta;
  readonly Offset: { Point: Point; XOffset: number; YOffset: number };
};
type Area = Compass<AreaCoordinate> & {
  readonly NearestPlace: string | undefined;
  readonly OverlappingThemeInfos: unknown;
};
type ThemedGrid = PixelGrid & { readonly theme: Theme };

/** In the order of the schema. */
function compassOf<Value>([
  NorthWest,
  NorthEast,
  SouthWest,
  SouthEast,
  Center,
]: readonly Value[]): Compass<Value> {
  return { NorthWest, NorthEast, SouthWest, SouthEast, Center };
}

function cornersOf({ minX: left, minY: top, maxX: right, maxY: bottom }: Box): Point[] {
  return [
    [left, top],
    [right, top],
    [left, bottom],
    [right, bottom],
  ];
}

function pixelBoxOf([left, top]: Point, [width, height]: Point): Box {
  return { minX: left, minY: top, maxX: left + width, maxY: top + height };
}

function tileOfId({ catalog }: ServiceCall, { Theme, Scale, Scene, X, Y }: TileId): Tile {
  return { theme: requireTheme(catalog, Theme), scale: Scale, scene: Scene, x: X, y: Y };
}

function gridAt({ catalog }: ServiceCall, themeNumber: number, scale: Scale, lonLat: Point): ThemedGrid {
  const theme = requireTheme(catalog, themeNumber);
  return { theme, scale, scene: sceneAt(theme, lonLat) };
}

async function metaOf(call: ServiceCall, tile: Tile): Promise<TileMeta> {
  const { exists, captureDate } = await factsOfTile(call, tile);
  const box = pixelBoxOf(levelPixelOf(tile), [TILE_PIXELS, TILE_PIXELS]);
  return {
    ...compassOf([...cornersOf(box), centreOf(box)].map((pixel) => lonLatOfPixel(tile, pixel))),
    Id: { Theme: tile.theme.number, Scale: tile.scale, Scene: tile.scene, X: tile.x, Y: tile.y },
    TileExists: exists,
    Capture: captureDate,
  };
}

async function coordinateOf(call: ServiceCall, grid: ThemedGrid, pixel: Point): Promise<AreaCoordinate> {
  const tile = { ...grid, ...tileOfPixel(pixel) };
  const [left, top] = levelPixelOf(tile);
  const Offset = { Point: lonLatOfPixel(grid, pixel), XOffset: pixel[0] - left, YOffset: pixel[1] - top };
  return { TileMeta: await metaOf(call, tile), Offset };
}

async function areaOf(
  call: ServiceCall,
  edition: Edition,
  grid: ThemedGrid,
  pixelBox: Box,
  centre: Point,
): Promise<Area> {
  // One at a time, so that a request holds one place in the render queue.
  const coordinates: AreaCoordinate[] = [];
  for (const pixel of [...cornersOf(pixelBox), centre])
    coordinates.push(await coordinateOf(call, grid, pixel));
  const lonLat = lonLatOfPixel(grid, [centre[0] + 0.5, centre[1] + 0.5]);
  return {
    ...compassOf(coordinates),
    NearestPlace: await describeNearest(call, lonLat),
    OverlappingThemeInfos: await overlappingThemes(call, edition, lonLat),
  };
}

function areaAround(
  call: ServiceCall,
  edition: Edition,
  grid: ThemedGrid,
  centre: Point,
  size: Point,
): Promise<Area> {
  const { maxSize } = call.service.config;
  if (Math.max(...size) > maxSize) {
    throw new HttpError(
      400,
      `The display is ${size.join(' x ')}, over this server's limit of ${maxSize} pixels a side (--max-size).`,
    );
  }
  return areaOf(call, edition, grid, pixelBoxOf(topLeftAround(centre, size), size), centre);
}

export function tileOperations(edition: Edition): Operation[] {
  const { theme, scale } = edition;
  const id = struct('TileId', { Theme: theme, Scale: scale, Scene: int(-60, 60), X: int(), Y: int() });
  const meta = struct('TileMeta', {
    Id: id,
    TileExists: BOOLEAN,
    ...compassOf(Array<typeof LON_LAT_PT>(5).fill(STORED_LON_LAT_PT)),
    Capture: DATE,
  });
  const offset = struct('LonLatPtOffset', { Point: LON_LAT_PT, XOffset: int(), YOffset: int() });
  const coordinate = struct('AreaCoordinate', { TileMeta: meta, Offset: offset });
  const area = struct('AreaBoundingBox', {
    ...compassOf(Array<typeof coordinate>(5).fill(coordinate)),
    NearestPlace: STRING,
    OverlappingThemeInfos: overlappingThemesType(edition),
  });
  const display = { displayPixWidth: int(1), displayPixHeight: int(1) };
  return [
    operation({
      name: 'GetAreaFromPt',
      summary: 'Gives the tiles and the offsets in them that make a picture centred on a point.',
      parameters: { center: LON_LAT_PT, theme, scale, ...display },
      result: area,
      run(given, call): Promise<Area> {
        const grid = gridAt(call, given.theme, given.scale, given.center);
        return areaAround(call, edition, grid, pixelAt(grid, given.center), [
          given.displayPixWidth,
          given.displayPixHeight,
        ]);
      },
    }),
    operation({
      name: 'GetAreaFromRect',
      summary: 'Gives the tiles and the offsets in them that make a picture between two points.',
      parameters: { upperLeft: LON_LAT_PT, lowerRight: LON_LAT_PT, theme, scale },
      result: area,
      run({ upperLeft, lowerRight, ...given }, call): Promise<Area> {
        const grid = gridAt(call, given.theme, given.scale, centreOf(boxOfCorners(upperLeft, lowerRight)));
        const box = boxAround([pixelAt(grid, upperLeft), pixelAt(grid, lowerRight)]);
        const [column, row] = centreOf(box).map(Math.floor);
        return areaOf(call, edition, grid, box, [column, row]);
      },
    }),
    operation({
      name: 'GetAreaFromTileId',
      summary:
        "Gives the tiles and the offsets in them that make a picture centred on a tile's north-west corner.",
      parameters: { id, ...display },
      result: area,
      run(given, call): Promise<Area> {
        const tile = tileOfId(call, given.id);
        return areaAround(call, edition, tile, levelPixelOf(tile), [
          given.displayPixWidth,
          given.displayPixHeight,
        ]);
      },
    }),
    operation({
      name: 'GetTileMetaFromLonLatPt',
      summary: 'Describes the tile that holds a point.',
      parameters: { point: LON_LAT_PT, theme, scale },
      result: meta,
      run(given, call): Promise<TileMeta> {
        const grid = gridAt(call, given.theme, given.scale, given.point);
        return metaOf(call, { ...grid, ...tileOfPixel(pixelAt(grid, given.point)) });
      },
    }),
    operation({
      name: 'GetTileMetaFromTileId',
      summary: "Gives a tile's corners and its date, and says whether it has imagery.",
      parameters: { id },
      result: meta,
      run: (given, call) => metaOf(call, tileOfId(call, given.id)),
    }),
    operation({
      name: 'GetTile',
      summary: 'Gives a tile as a JPEG of 200 x 200 pixels, or nothing where there is no imagery.',
      parameters: { id },
      result: BYTES,
      run: async (given, call) => (await pictureOfTile(call, tileOfId(call, given.id), JPEG))?.data,
    }),
  ];
}
