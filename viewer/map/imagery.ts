import Collection from 'ol/Collection.js';
import { type Extent, getBottomRight, getTopLeft } from 'ol/extent.js';
import LayerGroup from 'ol/layer/Group.js';
import ImageLayer from 'ol/layer/Image.js';
import { getRenderPixel } from 'ol/render.js';
import { byId } from '../dom.js';
import { clearNotice, showNotice } from '../panels/notices.js';
import type { Side } from '../settings.js';
import type { Viewer } from '../viewer.js';
import { messageOf } from '../wms/request.js';
import { addOverview } from './overview.js';
import { type StackOptions, StackSource } from './stack-source.js';

/** A coarse picture of the surroundings, which shows while a drag or a zoom outruns the sharp one. */
const BACKDROP = { span: 3, maxDensity: 0.25 };

/** Keeps the backdrop from showing through the sharp picture where that is translucent. */
function clipAround(
  backdrop: ImageLayer<StackSource>,
  { view: { map } }: Viewer,
  latest: () => Extent,
): void {
  let sharp = latest();
  backdrop.on('prerender', (event) => {
    // OpenLayers takes up a new picture only at rest.
    if (!map.getView().getInteracting() && !map.getView().getAnimating()) sharp = latest();
    const [left, top] = getRenderPixel(event, map.getPixelFromCoordinate(getTopLeft(sharp)));
    const [right, bottom] = getRenderPixel(event, map.getPixelFromCoordinate(getBottomRight(sharp)));
    const context = event.context as CanvasRenderingContext2D;
    context.save();
    context.beginPath();
    context.rect(0, 0, context.canvas.width, context.canvas.height);
    context.rect(left, top, right - left, bottom - top);
    context.clip('evenodd');
  });
  backdrop.on('postrender', ({ context }) => (context as CanvasRenderingContext2D).restore());
}

/** Draws the chosen layers on the map and on the overview, and says when they are loading or have failed. */
export function addImagery(viewer: Viewer): void {
  const { service, settings, view } = viewer;
  const right = new LayerGroup();
  const left = new LayerGroup();
  const small = new LayerGroup();
  const sources: StackSource[] = [];
  const failures: Partial<Record<Side, unknown>> = {};
  const redraw = (): void => {
    left.setVisible(Boolean(settings.current.comparison));
    failures.left = undefined;
    for (const source of sources) source.redraw();
  };

  const newLayer = (options: Partial<StackOptions>, className?: string): ImageLayer<StackSource> => {
    const source = new StackSource({ service, settings, plane: view.plane, ...options });
    sources.push(source);
    return new ImageLayer({ source, className });
  };
  /** Layers of one class share a canvas, which the styles cut off at the swipe. */
  const layersOf = (side: Side): ImageLayer<StackSource>[] => {
    let sharpExtent = [0, 0, 0, 0];
    const onResult = (extent: Extent, error?: unknown): void => {
      sharpExtent = extent;
      failures[side] = error;
      const failure = failures.right ?? failures.left;
      if (!failure) clearNotice('map');
      else
        showNotice('map', `The map did not load. ${messageOf(failure)}`, { label: 'Try again', run: redraw });
    };
    const className = `ol-layer ${side}-side`;
    const backdrop = newLayer({ side, ...BACKDROP }, className);
    const sharp = newLayer({ side, hasGrid: true, onResult }, className);
    clipAround(backdrop, viewer, () => sharpExtent);
    return [backdrop, sharp];
  };
  // New layers for each plane, since the old ones' pictures have no place in it.
  const startAfresh = (): void => {
    for (const source of sources.splice(0)) source.cancel();
    right.setLayers(new Collection(layersOf('right')));
    left.setLayers(new Collection(layersOf('left')));
    small.setLayers(new Collection([newLayer({})]));
  };
  startAfresh();
  view.map.on('change:view', startAfresh);
  settings.watch(redraw);

  for (const group of [right, left]) view.map.addLayer(group);
  addOverview(viewer, small);
  view.map.on('loadstart', () => byId('map').setAttribute('aria-busy', 'true'));
  view.map.on('rendercomplete', () => byId('map').setAttribute('aria-busy', 'false'));
}
