import { type Point, WORLD } from '../../../geo/box.js';
import { LON_LAT } from '../../../geo/crs.js';
import { imageryLayersOf, lonLatExtent, type Mosaic, mosaicsOf } from '../../../tilestore/catalog.js';
import { linksFor } from '../../http/public-url.js';
import type { ServiceCall } from '../call.js';
import { type Operation, operation } from '../soap/web-service.js';
import {
  arrayOf,
  BOOLEAN,
  DATE,
  double,
  enumeration,
  int,
  STRING,
  struct,
  type WireType,
} from '../soap/wire-type.js';
import { isGeographic, mosaicsAt, requireTheme, scaleRangeOf, type Theme, themesAt } from '../themes.js';
import { coverageOf } from '../tiles.js';
import { type Edition, LON_LAT_PT } from './types.js';

const PROJECTIONS = ['Geographic', 'UtmNad27', 'UtmNad83'];
const PROJECTION_TYPE = enumeration('ProjectionType', PROJECTIONS);
/** Enough to tell a percentage. */
const COVERAGE_PIXELS = 100;

/** What every description of a theme has. */
interface Traits {
  readonly Theme: number;
  readonly ThemeName: string;
  readonly LoScale: number;
  readonly HiScale: number;
  readonly ProjectionId: number;
  readonly ProjectionName: string;
}

function traitsOf({ coarsestScale }: Edition, theme: Theme, mosaics: readonly Mosaic[]): Traits {
  const [finest, coarsest] = scaleRangeOf(theme, mosaics);
  const isLonLat = isGeographic(theme);
  return {
    Theme: theme.number,
    ThemeName: theme.name,
    LoScale: Math.min(finest, coarsestScale),
    HiScale: Math.min(coarsest, coarsestScale),
    ProjectionId: PROJECTIONS.indexOf(isLonLat ? 'Geographic' : 'UtmNad83'),
    ProjectionName: isLonLat ? 'Geographic' : 'UTM NAD83',
  };
}

export function overlappingThemesType({ theme, scale }: Edition): WireType<unknown> {
  return arrayOf(
    struct('OverlappingThemeInfo', {
      LocalTheme: BOOLEAN,
      Theme: theme,
      Point: LON_LAT_PT,
      ThemeName: STRING,
      Capture: DATE,
      ProjectionId: PROJECTION_TYPE,
      LoScale: scale,
      HiScale: scale,
      Url: STRING,
    }),
  );
}

/** Every theme that has imagery at the point, with the URL of a picture of it. */
export async function overlappingThemes(
  call: ServiceCall,
  edition: Edition,
  lonLat: Point,
): Promise<object[]> {
  const linkTo = linksFor(call.reply.request, call.service.config);
  return (await themesAt(call, lonLat)).filter(edition.canName).map((theme) => {
    const traits = traitsOf(edition, theme, mosaicsAt(theme.layer, lonLat));
    const Url = linkTo(
      `/GetImageArea.ashx?t=${theme.number}&s=${traits.LoScale}&lon=${lonLat[0]}&lat=${lonLat[1]}&w=600&h=400`,
    );
    return { ...traits, LocalTheme: true, Point: lonLat, Capture: theme.source.captureDate, Url };
  });
}

type Metrics = Traits &
  Record<'Sparseness' | 'WestLongitude' | 'NorthLatitude' | 'EastLongitude' | 'SouthLatitude', number>;

async function metricsAt(call: ServiceCall, edition: Edition, lonLat: Point): Promise<Metrics[]> {
  const list: Metrics[] = [];
  for (const theme of (await themesAt(call, lonLat)).filter(edition.canName)) {
    const mosaics = mosaicsAt(theme.layer, lonLat);
    const box = lonLatExtent(mosaics) ?? WORLD;
    const view = { crs: LON_LAT, box, width: COVERAGE_PIXELS, height: COVERAGE_PIXELS };
    // Not the layer itself: a group would hide the members that do not suit so coarse a view.
    const coverage = await coverageOf(call, { ...imageryLayersOf(theme.layer)[0], mosaics }, view);
    list.push({
      ...traitsOf(edition, theme, mosaics),
      Sparseness: Math.max(Math.round(100 * coverage), 1),
      WestLongitude: box.minX,
      NorthLatitude: box.maxY,
      EastLongitude: box.maxX,
      SouthLatitude: box.minY,
    });
  }
  return list;
}

export function themeOperations(edition: Edition): Operation[] {
  const { theme: Theme, scale } = edition;
  const grid = { LoScale: scale, HiScale: scale, ProjectionId: PROJECTION_TYPE, ProjectionName: STRING };
  const degrees = double(360);
  const edges = {
    WestLongitude: degrees,
    NorthLatitude: degrees,
    EastLongitude: degrees,
    SouthLatitude: degrees,
  };
  return [
    operation({
      name: 'GetTheme',
      summary: 'Describes the layer that answers for a theme.',
      parameters: { theme: Theme },
      result: struct('ThemeInfo', {
        Theme,
        Name: STRING,
        Description: STRING,
        Supplier: STRING,
        ...grid,
        CopyrightNotice: STRING,
      }),
      run: ({ theme: number }, { catalog }) => {
        const theme = requireTheme(catalog, number);
        const { title, abstract, attribution } = theme.layer;
        return {
          ...traitsOf(edition, theme, mosaicsOf(theme.layer)),
          Name: theme.name,
          Description: abstract || title,
          Supplier: attribution,
          CopyrightNotice: attribution,
        };
      },
    }),
    operation({
      name: 'GetLatLonMetrics',
      summary: 'Gives the extent and the scales of each theme that has imagery at a point.',
      parameters: { point: LON_LAT_PT },
      result: arrayOf(
        struct('ThemeBoundingBox', { Theme, ThemeName: STRING, Sparseness: int(), ...grid, ...edges }),
      ),
      run: ({ point }, call) => metricsAt(call, edition, point),
    }),
  ];
}
