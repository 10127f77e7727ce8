// The box that tells what lies at a clicked point.
import type { Coordinate } from 'ol/coordinate.js';
import Overlay from 'ol/Overlay.js';
import type { Pixel } from 'ol/pixel.js';
import { byId, element, onClick } from '../dom.js';
import { holds, type ListedArea } from '../ground/areas.js';
import { formatLonLat, formatMetres, formatUtm } from '../ground/coordinates.js';
import type { Viewer } from '../viewer.js';
import { layerParameters, mapPath } from '../wms/get-map.js';
import { messageOf, request } from '../wms/request.js';
import { isLeftOfSwipe } from './swipe.js';

/** The part of GetFeatureInfo's answer that is shown. */
interface PixelInfo {
  readonly layer: string;
  readonly source: string | null;
  readonly captureDate: string | null;
  readonly metresPerPixel: number | null;
}

/** Pixels to keep between the bubble and the map's edges. The buttons are along the top. */
const CLEARANCE = { top: 80, side: 8 };

function factList(facts: Readonly<Record<string, string | false | null>>): HTMLElement {
  const rows = Object.entries(facts).flatMap(([term, value]) =>
    value ? [element('dt', {}, term), element('dd', {}, value)] : [],
  );
  return element('dl', {}, ...rows);
}

/** Topmost first. The map that is asked about is the one pixel around the point. */
async function queryPoint({ service, settings, view }: Viewer, lonLat: Coordinate): Promise<PixelInfo[]> {
  const side = isLeftOfSwipe(view.map.getPixelFromCoordinate(view.pointOf(lonLat)) ?? [Infinity])
    ? 'left'
    : 'right';
  const { stack, time } = settings.sceneOf(side);
  const layers = stack
    .map(({ layer }) => layer)
    .filter(({ areas }) => areas.some((area) => holds(area, lonLat)))
    .slice(-service.maxLayers);
  if (layers.length === 0) return [];
  const [x, y] = view.pointOf(lonLat);
  const half = view.map.getView().getState().resolution / 2;
  const frame = {
    code: view.plane.code,
    extent: [x - half, y - half, x + half, y + half],
    width: 1,
    height: 1,
  };
  const response = await request(
    mapPath(
      frame,
      layers,
      { time },
      {
        REQUEST: 'GetFeatureInfo',
        QUERY_LAYERS: layerParameters(layers, '').LAYERS,
        INFO_FORMAT: 'application/json',
        X: 0,
        Y: 0,
      },
    ),
  );
  const { features }: { features: { properties: PixelInfo }[] } = await response.json();
  return features.map(({ properties }) => properties);
}

/** The bubble that says what imagery lies at a point. */
export class Callout {
  private readonly overlay: Overlay;
  private lonLat: Coordinate | undefined;

  constructor(private readonly viewer: Viewer) {
    this.overlay = new Overlay({ element: byId('callout'), positioning: 'bottom-center', offset: [0, -14] });
    viewer.view.map.addOverlay(this.overlay);
    viewer.view.map.on('change:view', () => this.place());
    onClick('close-callout', () => {
      this.close();
      byId('map').focus();
    });
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.close());
  }

  /** A click, or Enter for the middle of the map, opens it. On a marker it zooms to the imagery instead. */
  followClicks(markedAreaAt: (pixel: Pixel) => ListedArea | undefined): void {
    const { view } = this.viewer;
    view.map.on('singleclick', async ({ pixel, coordinate }) => {
      const area = markedAreaAt(pixel);
      const lonLat = view.plane.toLonLat(coordinate);
      this.close();
      if (area) view.fill(area);
      else if (Math.abs(lonLat[1]) <= 90) {
        await this.open(lonLat);
        this.panIntoView();
      }
    });
    view.map.on('pointermove', ({ pixel, dragging }) => {
      if (!dragging) byId('map').classList.toggle('pointing', markedAreaAt(pixel) !== undefined);
    });
    byId('map').addEventListener('keydown', ({ key, target }) => {
      if (key === 'Enter' && target === byId('map')) void this.open(view.camera.lonLat);
    });
  }

  async open(lonLat: Coordinate, heading: string = 'This point'): Promise<void> {
    const { service, view } = this.viewer;
    const position = factList({ 'Lat, lon': formatLonLat(lonLat), UTM: formatUtm(lonLat, view.plane.zone) });
    const show = (...parts: HTMLElement[]): void => {
      if (this.lonLat === lonLat) byId('callout-body').replaceChildren(position, ...parts);
    };
    const describe = ({ layer, source, captureDate, metresPerPixel }: PixelInfo): HTMLElement =>
      element(
        'section',
        {},
        element('h3', {}, service.layers.find(({ name }) => name === layer)?.title ?? layer),
        factList({
          Source: source,
          Captured: captureDate ?? 'Not recorded',
          Pixel: metresPerPixel !== null && formatMetres(metresPerPixel),
        }),
      );
    this.lonLat = lonLat;
    byId('callout-heading').textContent = heading;
    show(element('p', {}, 'Looking…'));
    this.place();
    try {
      const pixels = await queryPoint(this.viewer, lonLat);
      show(...(pixels.length > 0 ? pixels.map(describe) : [element('p', {}, 'There is no imagery here.')]));
    } catch (error) {
      show(element('p', { class: 'failure' }, messageOf(error)));
    }
  }

  private panIntoView(): void {
    const { view } = this.viewer;
    if (!this.lonLat) return;
    const map = byId('map').getBoundingClientRect();
    const bubble = byId('callout').getBoundingClientRect();
    const left =
      Math.max(0, map.left + CLEARANCE.side - bubble.left) -
      Math.max(0, bubble.right + CLEARANCE.side - map.right);
    const up = Math.max(0, map.top + CLEARANCE.top - bubble.top);
    if (left === 0 && up === 0) return;
    const middle = view.map.getCoordinateFromPixel([map.width / 2 - left, map.height / 2 - up]);
    view.goTo({ ...view.camera, lonLat: view.plane.toLonLat(middle) });
  }

  private close(): void {
    this.lonLat = undefined;
    this.place();
  }

  private place(): void {
    const point = this.lonLat && this.viewer.view.pointOf(this.lonLat);
    this.overlay.setPosition(point?.every(Number.isFinite) ? point : undefined);
  }
}
