// GetFeatureInfo, as WMS and WMTS both have it.

import type { FastifyReply } from 'fastify';
import type { ExceptionCode } from '../../capabilities/exceptions.js';
import { INFO_FORMATS, type InfoFormat, type PixelInfo } from '../../capabilities/feature-info.js';
import { isFinitePoint, type Point } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { utmCrs, zoneName, zoneOf } from '../../geo/utm.js';
import { pixelToCrs, type View, viewOfPixel } from '../../geo/view.js';
import { type MapQuery, visibleLayers } from '../../render/map-query.js';
import type { Service } from '../service.js';
import { TextDocument } from './documents.js';
import { ParameterError, quoted } from './failure.js';
import { type Parameters, parseNumber } from './parameters.js';
import { queued } from './queued.js';

export function parseInfoFormat(parameters: Parameters, key: string): InfoFormat {
  const text = parameters.optional(key);
  if (text === undefined) return INFO_FORMATS[0];
  const name = text.split(';')[0].trim().replace(' ', '+').toLowerCase();
  const format = INFO_FORMATS.find(({ mimeType, aliases }) => mimeType === name || aliases.includes(name));
  if (format) return format;
  const names = INFO_FORMATS.map(({ mimeType }) => mimeType).join(', ');
  throw new ParameterError(key, `${key} is ${quoted(text)}. Give one of ${names}.`, 'InvalidFormat');
}

export function parsePixel(
  parameters: Parameters,
  pixelKeys: readonly string[],
  view: View,
  code: ExceptionCode,
): Point {
  const parseAxis = (axis: 0 | 1, side: number): number => {
    const key = pixelKeys[axis];
    const expected = `a pixel of the map, from 0 to ${side - 1}`;
    // Clients mix up the versions' keys, and send the fractions that a browser gives them.
    const text =
      parameters.optional(key) ??
      parameters.optional('XY'[axis]) ??
      parameters.optional('IJ'[axis]) ??
      parameters.required(key, expected);
    const index = Math.floor(parseNumber(text));
    if (index >= 0 && index < side) return index;
    throw new ParameterError(key, `${key} is ${quoted(text)}. Give ${expected}.`, code);
  };
  return [parseAxis(0, view.width), parseAxis(1, view.height)];
}

function positionOf(
  lonLat: Point,
): Pick<PixelInfo, 'longitude' | 'latitude' | 'utmZone' | 'easting' | 'northing'> {
  const zone = zoneOf(lonLat);
  const [longitude, latitude] = lonLat;
  const [easting, northing] = utmCrs(zone).fromLonLat(lonLat);
  return {
    longitude: Number(longitudeNear(longitude, 0).toFixed(7)),
    latitude: Number(latitude.toFixed(7)),
    utmZone: zoneName(zone),
    easting: Number(easting.toFixed(2)),
    northing: Number(northing.toFixed(2)),
  };
}

/** One answer for each queried layer that has imagery at the pixel, topmost first. */
export async function describePixel(
  service: Service,
  reply: FastifyReply,
  map: Pick<MapQuery, 'view' | 'layers' | 'resampling' | 'symbolScale'>,
  [column, row]: Point,
  format: InfoFormat,
): Promise<TextDocument> {
  const { view, resampling } = map;
  const lonLat = view.crs.toLonLat(pixelToCrs(view, [column + 0.5, row + 0.5]));
  const queried = isFinitePoint(lonLat) ? visibleLayers(map) : [];
  const pixel = viewOfPixel(view, [column, row]);
  const pixels: PixelInfo[] = [];
  for (const layer of new Set(queried.toReversed())) {
    const { rgba, source } = await queued(service, reply, { pixels: 1, layers: [layer] }, async (signal) => {
      const rgba = await service.renderer.colourAt(pixel, layer, resampling, signal);
      return { rgba, source: rgba && (await service.renderer.sourceAt(pixel, layer, signal)) };
    });
    if (!rgba) continue;
    const [red, green, blue, alpha] = rgba;
    pixels.push({
      layer: layer.name,
      color: `#${Buffer.from([red, green, blue]).toString('hex')}`,
      red,
      green,
      blue,
      alpha,
      ...positionOf(lonLat),
      source: source?.name ?? null,
      metresPerPixel: source ? Number(source.metresPerPixel.toPrecision(4)) : null,
      captureDate: source?.captureDate ?? null,
    });
  }
  const charset = format.mimeType.startsWith('text/') ? '; charset=utf-8' : '';
  return new TextDocument(format.mimeType + charset, format.write(pixels));
}
