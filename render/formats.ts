import { type Bitmap, isOpaque, type Pause } from '../raster/bitmap.js';
import { encodeGif } from '../raster/gif.js';
import { jpegCodec } from '../raster/jpeg.js';
import { encodePalettePng } from '../raster/palette-png.js';
import { encodePng } from '../raster/png.js';
import { encodeTiff } from '../raster/tiff.js';
import { encodeWebp } from '../raster/webp.js';
import { geoTiffFields, geoTiffObjection } from './geotiff.js';
import { gridsAsSvg } from './grid/grids-as-svg.js';
import {
  backgroundPixelOf,
  gridOptionsOf,
  isTransparent,
  type MapFormat,
  type MapQuery,
} from './map-query.js';

const LOSSY_QUALITY = 80;

function formatOf(
  mimeType: string,
  traits: Partial<MapFormat>,
  encode: (canvas: Bitmap, hasAlpha: boolean, pause: Pause, query: MapQuery) => Promise<Buffer>,
): MapFormat {
  return {
    names: [mimeType],
    aliases: [],
    extensions: [],
    canBeTransparent: true,
    ...traits,
    encode: async (canvas, query, pause) => ({
      mimeType,
      data: await encode(canvas, isTransparent(query), pause, query),
    }),
  };
}

export const PNG: MapFormat = formatOf(
  'image/png',
  {
    aliases: ['image/png24', 'image/png32', 'image/png; mode=24bit', 'image/png; mode=32bit'],
    extensions: ['png'],
  },
  encodePng,
);

const planarCodec = jpegCodec.planes;

export const JPEG: MapFormat = formatOf(
  'image/jpeg',
  {
    aliases: ['image/jpg'],
    extensions: ['jpg', 'jpeg'],
    canBeTransparent: false,
    encodePlanes:
      planarCodec &&
      ((planes) => ({
        mimeType: 'image/jpeg',
        data: planarCodec.encode(planes, { quality: LOSSY_QUALITY }),
      })),
  },
  (canvas) => jpegCodec.encode(canvas, { quality: LOSSY_QUALITY }),
);

export const WEBP: MapFormat = formatOf('image/webp', { extensions: ['webp'] }, (canvas, hasAlpha) =>
  encodeWebp(canvas, hasAlpha, LOSSY_QUALITY),
);

const JPEG_OR_PNG: MapFormat = {
  // GeoServer's name, and the only one that QGIS knows.
  names: ['image/vnd.jpeg-png', 'image/x-jpegorpng'],
  aliases: ['image/jpgpng'],
  extensions: [],
  canBeTransparent: true,
  encode: (canvas, query, pause) =>
    (isTransparent(query) && !isOpaque(canvas) ? PNG : JPEG).encode(canvas, query, pause),
};

async function encodeSvg(canvas: Bitmap, _hasAlpha: boolean, pause: Pause, query: MapQuery): Promise<Buffer> {
  const { mimeType, data } = await JPEG_OR_PNG.encode(canvas, query, pause);
  const size = `width="${canvas.width}" height="${canvas.height}"`;
  return Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" ${size} ` +
      `viewBox="0 0 ${canvas.width} ${canvas.height}">\n` +
      `<image ${size} xlink:href="data:${mimeType};base64,${data.toString('base64')}"/>\n` +
      `${query.grids?.length ? gridsAsSvg(query.view, query.grids, gridOptionsOf(query)) : ''}</svg>\n`,
  );
}

export const PDF: MapFormat = formatOf(
  'application/pdf',
  { aliases: ['application/x-pdf', 'pdf'], extensions: ['pdf'], canBeTransparent: false, isVector: true },
  // Loaded on first use: most servers are never asked for it.
  async (canvas, _hasAlpha, _pause, query) => (await import('./pdf/map-page.js')).encodePdf(canvas, query),
);

/** PNG is first because QGIS takes the first. */
export const MAP_FORMATS: readonly MapFormat[] = [
  PNG,
  JPEG,
  formatOf('image/png; mode=8bit', { aliases: ['image/png8'] }, (canvas, _hasAlpha, pause, query) =>
    encodePalettePng(canvas, backgroundPixelOf(query), pause),
  ),
  JPEG_OR_PNG,
  WEBP,
  formatOf('image/gif', { extensions: ['gif'] }, (canvas, _hasAlpha, pause, query) =>
    encodeGif(canvas, backgroundPixelOf(query), pause),
  ),
  formatOf(
    'image/tiff',
    {
      aliases: ['image/geotiff', 'image/gtiff', 'image/tiff; application=geotiff'],
      extensions: ['tif', 'tiff'],
      objectionTo: geoTiffObjection,
    },
    (canvas, hasAlpha, pause, { view }) => encodeTiff(canvas, hasAlpha, geoTiffFields(view), pause),
  ),
  formatOf('image/svg+xml', { aliases: ['image/svg'], extensions: ['svg'], isVector: true }, encodeSvg),
  PDF,
];

/** "image/" is optional, as in WMS 1.0, and an unescaped "+" may have become a space or the reverse. */
function comparable(name: string): string {
  return name.toLowerCase().replace(/^image\/|[\s+]/g, '');
}

const formatsByName = new Map(
  MAP_FORMATS.flatMap((format) =>
    [...format.names, ...format.aliases].map((name) => [comparable(name), format]),
  ),
);

export function findFormat(name: string): MapFormat | undefined {
  return formatsByName.get(comparable(name));
}

export function formatOfExtension(extension: string): MapFormat | undefined {
  return MAP_FORMATS.find(({ extensions }) => extensions.includes(extension.toLowerCase()));
}
