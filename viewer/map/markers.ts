import { getCenter, getSize } from 'ol/extent.js';
import Feature, { type FeatureLike } from 'ol/Feature.js';
import Point from 'ol/geom/Point.js';
import VectorLayer from 'ol/layer/Vector.js';
import type { Pixel } from 'ol/pixel.js';
import VectorSource from 'ol/source/Vector.js';
import { Circle, Fill, Stroke, Style, Text } from 'ol/style.js';
import { type ListedArea, longitudeNear } from '../ground/areas.js';
import { convertBox } from '../ground/planes.js';
import { centralMeridian } from '../ground/utm.js';
import type { Viewer } from '../viewer.js';

/** Imagery that is smaller than this on screen gets a marker. */
const SMALLEST_SEEN_PIXELS = 20;
/** A zone's coordinates mean nothing much farther from its meridian. */
const ZONE_REACH_DEGREES = 40;
const LONGEST_LABEL = 32;

const DOT = new Circle({
  radius: 6,
  fill: new Fill({ color: '#0d8577' }),
  stroke: new Stroke({ color: '#fff', width: 2 }),
  declutterMode: 'none',
});

function styleFor(title: string): Style {
  const text = new Text({
    text: title.length > LONGEST_LABEL ? `${title.slice(0, LONGEST_LABEL)}…` : title,
    font: '600 12px Inter, system-ui, sans-serif',
    offsetY: -21,
    padding: [3, 5, 1, 7],
    fill: new Fill({ color: '#fff' }),
    backgroundFill: new Fill({ color: '#1b2426e0' }),
  });
  return new Style({ image: DOT, text });
}

/** Marks imagery that is too small to see, as there is no base map. Returns a way to find a marker's area. */
export function addMarkers({ settings, view }: Viewer): (pixel: Pixel) => ListedArea | undefined {
  const source = new VectorSource();
  const areaOf = (feature: FeatureLike): ListedArea => feature.get('area');
  const markerOf = (area: ListedArea, title: string): Feature[] => {
    const { plane } = view;
    const lonLat = getCenter(area.lonLatBox);
    if (
      plane.zone &&
      Math.abs(longitudeNear(lonLat[0] - centralMeridian(plane.zone), 0)) > ZONE_REACH_DEGREES
    )
      return [];
    const side = Math.max(...getSize(convertBox(area.lonLatBox, plane.fromLonLat)));
    const marker = new Feature({ geometry: new Point(plane.fromLonLat(lonLat)), area });
    const style = styleFor(title);
    marker.setStyle((_, resolution) => (side / resolution < SMALLEST_SEEN_PIXELS ? style : undefined));
    return [marker];
  };
  const update = (): void => {
    source.clear();
    source.addFeatures(
      settings.current.stack.flatMap(({ layer }) =>
        layer.areas.flatMap((area) => markerOf(area, layer.title)),
      ),
    );
  };
  settings.watch(update);
  view.map.on('change:view', update);
  view.map.addLayer(new VectorLayer({ source, declutter: true }));
  return (pixel) => view.map.forEachFeatureAtPixel(pixel, areaOf, { hitTolerance: 6 });
}
