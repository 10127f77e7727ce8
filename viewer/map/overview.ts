import {
  type Extent,
  extend,
  getCenter,
  getHeight,
  getIntersection,
  getWidth,
  scaleFromCenter,
} from 'ol/extent.js';
import type BaseLayer from 'ol/layer/Base.js';
import OlMap from 'ol/Map.js';
import View from 'ol/View.js';
import { byId } from '../dom.js';
import { boxNear, touches } from '../ground/areas.js';
import { convertBox } from '../ground/planes.js';
import type { Viewer } from '../viewer.js';

/** How many views wide the overview may be, so that the view's box stays large enough to see. */
const WIDEST_SPAN = 12;
const MARGIN = 1.08;

/** The view and the imagery around it. OpenLayers' own overview has a fixed span, which is often mostly empty. */
function surroundingsOf({ settings, view }: Viewer): Extent {
  const { lonLatBox, plane } = view;
  const { extent } = view.frame;
  const lonLatReach = [...lonLatBox];
  const reach = [...extent];
  for (const box of [lonLatReach, reach]) scaleFromCenter(box, WIDEST_SPAN);
  return settings.shownAreas
    .filter((area) => touches(area, lonLatBox))
    .map((area) => getIntersection(boxNear(area.lonLatBox, getCenter(lonLatBox)[0]), lonLatReach))
    .map((box) => getIntersection(convertBox(box, plane.fromLonLat), reach))
    .reduce(extend, [...extent]);
}

/** A small map of the surroundings with the view outlined on it. A click on it goes there. */
export function addOverview(viewer: Viewer, layer: BaseLayer): void {
  const { settings, view } = viewer;
  const overview = new OlMap({
    target: byId('overview-map'),
    controls: [],
    interactions: [],
    layers: [layer],
  });
  const reframe = (): void => {
    const [width, height] = overview.getSize() ?? [0, 0];
    if (!width) return;
    const extent = surroundingsOf(viewer);
    const resolution = Math.max(getWidth(extent) / width, getHeight(extent) / height) * MARGIN;
    const { projection } = view.plane;
    overview.setView(
      new View({
        projection,
        center: getCenter(extent),
        resolutions: [resolution],
        resolution,
        multiWorld: true,
      }),
    );
  };
  const outline = (): void => {
    if (!overview.isRendered()) return;
    const [west, south, east, north] = view.frame.extent;
    const [left, top] = overview.getPixelFromCoordinate([west, north]);
    const [right, bottom] = overview.getPixelFromCoordinate([east, south]);
    const sides = { left, top, width: right - left, height: bottom - top };
    for (const [side, pixels] of Object.entries(sides))
      byId('overview-box').style.setProperty(side, `${pixels}px`);
  };
  view.onSettled(reframe);
  view.map.on('change:view', reframe);
  settings.watch(reframe);
  overview.on('change:size', reframe);
  for (const map of [view.map, overview]) map.on('postrender', outline);
  overview.on('click', ({ coordinate }) => view.map.getView().setCenter(coordinate));
}
