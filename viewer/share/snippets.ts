import { getCenter, getWidth } from 'ol/extent.js';
import { VERSION as OPENLAYERS_VERSION } from 'ol/util.js';
import { type Camera, COARSEST_METRES_PER_PIXEL, WEB_MERCATOR } from '../ground/planes.js';
import type { Run } from '../settings.js';
import { timeFor } from '../time.js';
import { type Frame, JPEG_OR_PNG, layerParameters, mapPath, queryOf, roundedFor } from '../wms/get-map.js';
import { withKey } from '../wms/key.js';
import { CAPABILITIES_PATH, type ListedLayer } from '../wms/service.js';

/** The view on screen, to be handed out. */
export interface SharedMap {
  readonly publicUrl: string;
  readonly frame: Frame;
  readonly camera: Camera;
  readonly grid: string;
  readonly time: string;
  readonly isComparing: boolean;
  /** What a single request draws, bottom first. */
  readonly layers: readonly ListedLayer[];
  /** What it takes to draw the layers with their opacities. */
  readonly runs: readonly Run[];
  /** The part of the viewer's address that restores the view. */
  readonly hash: string;
}

interface Snippet {
  readonly name: string;
  write(map: SharedMap): { readonly caption: string; readonly text: string }[];
}

const LIBRARIES = 'https://cdn.jsdelivr.net/npm';

function escapeHtml(text: string): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
  return text.replace(/[&<>"]/g, (character) => entities[character]);
}

/** A JavaScript string that cannot end the script that it is in. */
function quoted(text: string): string {
  return JSON.stringify(text).replaceAll('<', '\\u003c');
}

/** In double quotes, which Windows takes too, and with nothing left in it that a shell would expand. */
function shellQuoted(url: string): string {
  return `"${url.replace(/["$`!\\]/g, (character) => `%${character.charCodeAt(0).toString(16)}`)}"`;
}

function jpegUrl({ publicUrl, frame, layers, grid, time }: SharedMap): string {
  return publicUrl + mapPath(frame, layers, { grid, time }, { FORMAT: 'image/jpeg' });
}

function titleOf({ layers }: SharedMap): string {
  return escapeHtml(layers.map(({ title }) => title).join(', '));
}

/** A line for a library's options, or nothing. Each of them puts the credit into the page as HTML. */
function creditLine(key: string, { layers }: Run): string {
  const credit = [...new Set(layers.map(({ attribution }) => attribution).filter(Boolean))].join('; ');
  return credit && `${key}: ${quoted(escapeHtml(credit))},`;
}

function timeLine(key: string, { layers }: Run, { time }: SharedMap): string {
  return timeFor(layers, time).TIME ? `${key}: ${quoted(time)},` : '';
}

function opacityLine({ opacity }: Run): string {
  return opacity < 1 ? `opacity: ${opacity},` : '';
}

/** Of 256-pixel tiles. */
function webZoom({ lonLat, metresPerPixel }: Camera): number {
  return Math.log2((COARSEST_METRES_PER_PIXEL * WEB_MERCATOR.metresPerUnitAt(lonLat)) / metresPerPixel);
}

function libraryPage({ frame }: SharedMap, [styles, script]: readonly string[], code: string): string {
  return `<link rel="stylesheet" href="${LIBRARIES}/${styles}">
<script src="${LIBRARIES}/${script}"></script>
<div id="map" style="height: ${frame.height}px"></div>
<script>
${code.replace(/^\s*\n/gm, '')}
</script>`;
}

function svgImage(map: SharedMap): string {
  const { publicUrl, frame, grid, time } = map;
  const size = `width="${frame.width}" height="${frame.height}"`;
  const images = map.runs.map(({ layers, opacity }) => {
    const url =
      publicUrl + mapPath(frame, layers, { grid, time }, { FORMAT: JPEG_OR_PNG, TRANSPARENT: 'TRUE' });
    return `  <image ${size}${opacity < 1 ? ` opacity="${opacity}"` : ''}\n    href="${escapeHtml(url)}"/>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${frame.width} ${frame.height}">
  <title>${titleOf(map)}</title>
${images.join('\n')}
</svg>`;
}

function leaflet(map: SharedMap): string {
  const [longitude, latitude] = map.camera.lonLat.map((degrees) => degrees.toFixed(6));
  const zoom = Math.max(0, Math.round(webZoom(map.camera)));
  const layers = map.runs.map((run) => {
    const { LAYERS, STYLES } = layerParameters(run.layers, map.grid);
    return `  L.tileLayer.wms(${quoted(withKey(`${map.publicUrl}wms`))}, {
    layers: ${quoted(LAYERS)},
    ${STYLES && `styles: ${quoted(STYLES)},`}
    ${STYLES && 'tiled: true,'}
    ${timeLine('time', run, map)}
    format: "${JPEG_OR_PNG}",
    transparent: true,
    maxZoom: ${Math.max(22, zoom)},
    ${opacityLine(run)}
    ${creditLine('attribution', run)}
  }).addTo(map);`;
  });
  const code = `  const map = L.map("map").setView([${latitude}, ${longitude}], ${zoom});\n${layers.join('\n')}`;
  return libraryPage(map, ['leaflet@1.9.4/dist/leaflet.css', 'leaflet@1.9.4/dist/leaflet.js'], code);
}

function openLayers(map: SharedMap): string {
  const { code, extent, width } = map.frame;
  const isBuiltIn = ['EPSG:4326', 'EPSG:3857'].includes(code);
  const layers = map.runs.map((run) => {
    const { LAYERS, STYLES } = layerParameters(run.layers, map.grid);
    return `      new ol.layer.Image({
        ${opacityLine(run)}
        source: new ol.source.ImageWMS({
          url: ${quoted(withKey(`${map.publicUrl}wms`))},
          params: {
            LAYERS: ${quoted(LAYERS)},
            ${STYLES && `STYLES: ${quoted(STYLES)},`}
            ${timeLine('TIME', run, map)}
            FORMAT: "${JPEG_OR_PNG}",
          },
          ratio: 1,
          ${creditLine('attributions', run)}
        }),
      }),`;
  });
  return libraryPage(
    map,
    [`ol@${OPENLAYERS_VERSION}/ol.css`, `ol@${OPENLAYERS_VERSION}/dist/ol.js`],
    `  new ol.Map({
    target: "map",
    layers: [
${layers.join('\n')}
    ],
    view: new ol.View({
      projection: ${isBuiltIn ? `"${code}"` : `new ol.proj.Projection({ code: "${code}", units: "m" })`},
      center: [${roundedFor(map.frame, getCenter(extent)).join(', ')}],
      resolution: ${Number((getWidth(extent) / width).toPrecision(6))},
    }),
  });`,
  );
}

function mapLibre(map: SharedMap): string {
  const layers = map.runs.map((run, index) => {
    const query = queryOf({
      SERVICE: 'WMS',
      VERSION: '1.1.1',
      REQUEST: 'GetMap',
      ...layerParameters(run.layers, map.grid),
      ...timeFor(run.layers, map.time),
      SRS: WEB_MERCATOR.code,
      WIDTH: 256,
      HEIGHT: 256,
      FORMAT: JPEG_OR_PNG,
      TRANSPARENT: 'TRUE',
      TILED: 'TRUE',
    });
    return `    map.addLayer({
      id: "imagery-${index + 1}",
      type: "raster",
      ${run.opacity < 1 ? `paint: { "raster-opacity": ${run.opacity} },` : ''}
      source: {
        type: "raster",
        tiles: [${quoted(withKey(`${map.publicUrl}wms?${query}&BBOX={bbox-epsg-3857}`))}],
        tileSize: 256,
        ${creditLine('attribution', run)}
      },
    });`;
  });
  // Its zooms are those of 512-pixel tiles.
  return libraryPage(
    map,
    ['maplibre-gl@5.6.0/dist/maplibre-gl.css', 'maplibre-gl@5.6.0/dist/maplibre-gl.js'],
    `  const map = new maplibregl.Map({
    container: "map",
    style: { version: 8, sources: {}, layers: [] },
    center: [${map.camera.lonLat.map((degrees) => degrees.toFixed(6)).join(', ')}],
    zoom: ${(webZoom(map.camera) - 1).toFixed(2)},
  });
  map.on("load", () => {
${layers.join('\n')}
  });`,
  );
}

function qgisAddresses({ publicUrl, layers, time }: SharedMap): ReturnType<Snippet['write']> {
  const top = layers[layers.length - 1];
  return [
    {
      caption: 'WMS: Layer › Add Layer › Add WMS/WMTS Layer › New',
      text: withKey(publicUrl + CAPABILITIES_PATH),
    },
    {
      caption: 'WMTS, in the same dialog',
      text: withKey(`${publicUrl}wmts?SERVICE=WMTS&REQUEST=GetCapabilities`),
    },
    {
      caption: `XYZ tiles of ${top.title}: Browser › XYZ Tiles › New Connection`,
      text: withKey(
        `${publicUrl}tiles/${encodeURIComponent(top.name)}/{z}/{x}/{y}.png${timeFor([top], time).TIME ? `?time=${time}` : ''}`,
      ),
    },
  ];
}

function single(caption: string, write: (map: SharedMap) => string): Snippet['write'] {
  return (map) => [{ caption, text: write(map) }];
}

export const SNIPPETS: readonly Snippet[] = [
  {
    name: 'URL',
    write: (map) => [
      { caption: 'The GetMap URL, which returns this view as a picture', text: jpegUrl(map) },
      { caption: 'A link to this view in the viewer', text: withKey(map.publicUrl) + map.hash },
    ],
  },
  {
    name: 'HTML',
    write: single(
      'A picture for any web page',
      (map) =>
        `<img src="${escapeHtml(jpegUrl(map))}"\n  width="${map.frame.width}" height="${map.frame.height}" alt="${titleOf(map)}">`,
    ),
  },
  { name: 'SVG', write: single('An image to draw over, inline in a page or as a file', svgImage) },
  { name: 'Leaflet', write: single('A map to pan and zoom, in Web Mercator', leaflet) },
  { name: 'OpenLayers', write: single('A map to pan and zoom, in this projection', openLayers) },
  { name: 'MapLibre', write: single('A map to pan and zoom, in Web Mercator', mapLibre) },
  {
    name: 'curl',
    write: single('Saves this view as map.jpg', (map) => `curl -o map.jpg ${shellQuoted(jpegUrl(map))}`),
  },
  { name: 'QGIS', write: qgisAddresses },
];
