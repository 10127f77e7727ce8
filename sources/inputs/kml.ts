// The ground overlays of a KML document (OGC KML 2.2, section 11.2).
import type { XmlElement } from '@rgrove/parse-xml';
import { type Point, pointBetween } from '../../geo/box.js';
import { longitudeNear, RADIANS_PER_DEGREE } from '../../geo/crs.js';
import { requiredNumber } from '../control-points/control-points.js';
import { parseXmlRoot } from '../gdal-metadata.js';

export interface GroundOverlay {
  readonly href: string;
  readonly drawOrder: number;
  /** The lon/lat of the image's corners, in reading order. */
  readonly corners: readonly Point[];
}

/** At any depth, and with any prefix. */
function descendants(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? []).flatMap((child) => {
    if (!('attributes' in child)) return [];
    return child.name.replace(/.*:/, '') === name ? [child] : descendants(child, name);
  });
}

function textIn(parent: XmlElement | undefined, name: string): string {
  return descendants(parent, name)[0]?.text.trim() ?? '';
}

/** The box turns counter-clockwise about its centre, and keeps its shape on the ground. */
function cornersOfBox(box: XmlElement | undefined): Point[] {
  const [west, south, east, north] = ['west', 'south', 'east', 'north'].map((edge) =>
    requiredNumber(textIn(box, edge), `an overlay's ${edge}`),
  );
  const angle = requiredNumber(textIn(box, 'rotation') || '0', "an overlay's rotation") * RADIANS_PER_DEGREE;
  const [halfWidth, halfHeight] = [((east < west ? east + 360 : east) - west) / 2, (north - south) / 2];
  const shrink = Math.cos((south + halfHeight) * RADIANS_PER_DEGREE);
  return [halfHeight, -halfHeight].flatMap((up) =>
    [-halfWidth * shrink, halfWidth * shrink].map(
      (right): Point => [
        west + halfWidth + (right * Math.cos(angle) - up * Math.sin(angle)) / shrink,
        south + halfHeight + right * Math.sin(angle) + up * Math.cos(angle),
      ],
    ),
  );
}

/** They run counter-clockwise from the bottom left. */
function cornersOfQuad(coordinates: string): Point[] {
  const corners = coordinates
    .replace(/\s*,\s*/g, ',')
    .split(/\s+/)
    .map((tuple) => [0, 1].map((axis) => requiredNumber(tuple.split(',')[axis], "an overlay's corner")));
  if (corners.length < 4) throw new Error('an overlay has fewer than four corners');
  return [3, 2, 0, 1].map((index) => [longitudeNear(corners[index][0], corners[0][0]), corners[index][1]]);
}

export async function parseGroundOverlays(text: string): Promise<GroundOverlay[]> {
  return descendants(await parseXmlRoot(text), 'GroundOverlay').map((overlay) => {
    const [quad] = descendants(overlay, 'LatLonQuad');
    return {
      href: textIn(descendants(overlay, 'Icon')[0], 'href'),
      drawOrder: Number(textIn(overlay, 'drawOrder')) || 0,
      corners: quad
        ? cornersOfQuad(textIn(quad, 'coordinates'))
        : cornersOfBox(descendants(overlay, 'LatLonBox')[0]),
    };
  });
}

const QUAD_STEPS = 8;

/** An .aux.xml that places an image of this size as the overlay does. */
export function auxXmlOf(
  { corners: [nw, ne, sw, se] }: GroundOverlay,
  width: number,
  height: number,
): string {
  const sides = [0, 1].map((axis) => [
    nw[axis],
    (ne[axis] - nw[axis]) / width,
    (sw[axis] - nw[axis]) / height,
  ]);
  if ([0, 1].every((axis) => Math.abs(nw[axis] + se[axis] - ne[axis] - sw[axis]) < 1e-10))
    return `<PAMDataset><SRS>EPSG:4326</SRS><GeoTransform>${sides.flat()}</GeoTransform></PAMDataset>`;
  const shares = Array.from({ length: QUAD_STEPS + 1 }, (_, step) => step / QUAD_STEPS);
  const points = shares.flatMap((down) =>
    shares.map((across) => {
      const [x, y] = pointBetween(pointBetween(nw, ne, across), pointBetween(sw, se, across), down);
      return `<GCP Pixel="${across * width}" Line="${down * height}" X="${x}" Y="${y}"/>`;
    }),
  );
  return `<PAMDataset><GCPList Projection="EPSG:4326">${points.join('')}</GCPList></PAMDataset>`;
}
