import type { Coordinate } from 'ol/coordinate.js';
import { containsCoordinate, type Extent, getCenter, getHeight, getWidth } from 'ol/extent.js';
import { defaults as defaultInteractions } from 'ol/interaction/defaults.js';
import OlMap from 'ol/Map.js';
import { clamp } from 'ol/math.js';
import View from 'ol/View.js';
import { boxAround, finestMetresPerPixel, type ListedArea, longitudeNear } from '../ground/areas.js';
import {
  type Camera,
  COARSEST_METRES_PER_PIXEL,
  convertBox,
  METRES_PER_DEGREE,
  type Plane,
  planeFor,
  WEB_MERCATOR,
} from '../ground/planes.js';
import type { Settings } from '../settings.js';
import type { Frame } from '../wms/get-map.js';
import type { ListedService } from '../wms/service.js';

/** How far the finest imagery can be enlarged. */
const MOST_ENLARGEMENT = 16;
/** Leaves room around imagery that is shown whole. */
const FIT_MARGIN = 1.25;
/** Areas far apart are mere markers at the edges, which the controls would hide. */
const SCATTERED = { timesAreaWidth: 20, margin: 1.55 };
/** Crops the edges of imagery that fills the screen, which are often ragged or askew. */
const FILL_MARGIN = 1.25;
const GLIDE_MS = matchMedia('(prefers-reduced-motion: reduce)').matches ? 0 : 200;

/** The OpenLayers map, in the plane that suits the chosen projection and the place that it shows. */
export class MapView {
  readonly map: OlMap;
  readonly finestMetresPerPixel: number;
  plane: Plane = WEB_MERCATOR;

  constructor(
    target: HTMLElement,
    private readonly service: ListedService,
    private readonly settings: Settings,
  ) {
    const interactions = defaultInteractions({ altShiftDragRotate: false, pinchRotate: false });
    this.map = new OlMap({ target, controls: [], interactions });
    this.finestMetresPerPixel = finestMetresPerPixel(service.areas) / MOST_ENLARGEMENT;
    const keepPlaneSuited = (): void => {
      if (this.map.getView().isDef() && this.planeFor(this.camera).code !== this.plane.code)
        this.goTo(this.camera);
    };
    this.map.on('moveend', keepPlaneSuited);
    settings.watch(keepPlaneSuited);
  }

  get camera(): Camera {
    const { center, resolution } = this.map.getView().getState();
    const [longitude, latitude] = this.plane.toLonLat(center);
    const lonLat = [longitudeNear(longitude, 0), latitude];
    return { lonLat, metresPerPixel: resolution * this.plane.metresPerUnitAt(lonLat) };
  }

  /** In CSS pixels. */
  get frame(): Frame {
    const [width, height] = this.size;
    return { code: this.plane.code, extent: this.map.getView().calculateExtent(this.size), width, height };
  }

  get lonLatBox(): Extent {
    return convertBox(this.frame.extent, this.plane.toLonLat);
  }

  /** Calls the listener whenever the view has come to rest. */
  onSettled(listener: () => void): void {
    this.map.on('moveend', listener);
  }

  /** In the copy of the world that is in view. */
  pointOf([longitude, latitude]: Coordinate): Coordinate {
    const [middle] = this.plane.toLonLat(this.map.getView().getState().center);
    return this.plane.fromLonLat([longitudeNear(longitude, middle), latitude]);
  }

  /** Glides to a place that is in view, and jumps to any other. */
  goTo({ lonLat, metresPerPixel: wanted }: Camera): void {
    const metresPerPixel = clamp(wanted, this.finestMetresPerPixel, COARSEST_METRES_PER_PIXEL);
    const plane = this.planeFor({ lonLat, metresPerPixel });
    const resolution = metresPerPixel / plane.metresPerUnitAt(lonLat);
    const view = this.map.getView();
    if (view.isDef() && plane.code === this.plane.code) {
      const center = this.pointOf(lonLat);
      view.cancelAnimations();
      view.animate({
        center,
        resolution,
        duration: containsCoordinate(this.frame.extent, center) ? GLIDE_MS : 0,
      });
      return;
    }
    this.plane = plane;
    const metresPerUnit = plane.metresPerUnitAt([0, 0]);
    this.map.setView(
      new View({
        projection: plane.projection,
        center: plane.fromLonLat(lonLat),
        resolution,
        minResolution: this.finestMetresPerPixel / metresPerUnit,
        maxResolution: COARSEST_METRES_PER_PIXEL / metresPerUnit,
        extent: plane.reach,
        constrainOnlyCenter: true,
        multiWorld: true,
        enableRotation: false,
      }),
    );
  }

  zoomBy(factor: number): void {
    const { lonLat, metresPerPixel } = this.camera;
    this.goTo({ lonLat, metresPerPixel: metresPerPixel / factor });
  }

  /** Shows all of the areas. */
  fit(areas: readonly ListedArea[]): void {
    const box = boxAround(areas);
    const isScattered = areas.every(
      ({ lonLatBox }) => getWidth(lonLatBox) * SCATTERED.timesAreaWidth < getWidth(box),
    );
    const margin = isScattered ? SCATTERED.margin : FIT_MARGIN;
    this.goTo(this.cameraOn(box, (across, down) => Math.max(across, down) * margin));
  }

  /** Fills the screen with the area, unless that would blur it or crop most of it. */
  fill({ lonLatBox, metresPerPixel }: ListedArea): void {
    const filling = this.cameraOn(lonLatBox, (across, down) =>
      Math.max(Math.min(across, down) / FILL_MARGIN, Math.max(across, down) / 3),
    );
    const whole = this.cameraOn(lonLatBox, (across, down) => Math.max(across, down) * FIT_MARGIN);
    const isWorld = getWidth(lonLatBox) > 180;
    this.goTo(isWorld || filling.metresPerPixel < metresPerPixel / 2 ? whole : filling);
  }

  private get size(): number[] {
    return (this.map.getSize() ?? [0, 0]).map((side) => Math.max(1, side));
  }

  private planeFor(camera: Camera): Plane {
    return planeFor(this.settings.current.projection, camera, this.service);
  }

  /** `choose` gets the resolutions at which the box would span the view's width and its height. */
  private cameraOn(lonLatBox: Extent, choose: (across: number, down: number) => number): Camera {
    const resolutionFor = (extent: Extent): number =>
      choose(getWidth(extent) / this.size[0], getHeight(extent) / this.size[1]);
    const plane = this.planeFor({
      lonLat: getCenter(lonLatBox),
      metresPerPixel: resolutionFor(lonLatBox) * METRES_PER_DEGREE,
    });
    const extent = convertBox(lonLatBox, plane.fromLonLat);
    const lonLat = plane.toLonLat(getCenter(extent));
    return { lonLat, metresPerPixel: resolutionFor(extent) * plane.metresPerUnitAt(lonLat) };
  }
}
