import DragZoom from 'ol/interaction/DragZoom.js';
import { getDistance } from 'ol/sphere.js';
import { byId, onClick } from '../dom.js';
import { formatMetres } from '../ground/coordinates.js';

import { type Camera, COARSEST_METRES_PER_PIXEL } from '../ground/planes.js';
import type { Viewer } from '../viewer.js';
import type { MapView } from './map-view.js';

function isSameView(a: Camera, b: Camera): boolean {
  return (
    getDistance(a.lonLat, b.lonLat) < a.metresPerPixel &&
    Math.abs(a.metresPerPixel / b.metresPerPixel - 1) < 1e-3
  );
}

function addHistory(view: MapView): void {
  const cameras = [view.camera];
  let index = 0;
  // Not `disabled`, which would take the keyboard's focus away at the end of the trail.
  const showEnds = (): void => {
    byId('previous-view').setAttribute('aria-disabled', String(index === 0));
    byId('next-view').setAttribute('aria-disabled', String(index === cameras.length - 1));
  };
  const step = (by: number): void => {
    if (!cameras[index + by]) return;
    index += by;
    view.goTo(cameras[index]);
    showEnds();
  };
  view.onSettled(() => {
    if (view.map.getView().getAnimating() || isSameView(view.camera, cameras[index])) return;
    cameras.splice(++index, Infinity, view.camera);
    showEnds();
  });
  onClick('previous-view', () => step(-1));
  onClick('next-view', () => step(1));
}

/** Its value is the number of doublings from the view of the world. */
function addZoomSlider(view: MapView): void {
  const slider = byId<HTMLInputElement>('zoom');
  const levelOf = (metresPerPixel: number): number => Math.log2(COARSEST_METRES_PER_PIXEL / metresPerPixel);
  slider.max = String(levelOf(view.finestMetresPerPixel));
  slider.addEventListener('input', () =>
    view.goTo({ ...view.camera, metresPerPixel: COARSEST_METRES_PER_PIXEL / 2 ** slider.valueAsNumber }),
  );
  view.onSettled(() => {
    const { metresPerPixel } = view.camera;
    slider.valueAsNumber = levelOf(metresPerPixel);
    slider.setAttribute('aria-valuetext', `${formatMetres(metresPerPixel)} per pixel`);
  });
}

/** Shift and drag always draws a box. The button arms the next drag, for a finger or a newcomer. */
function addBoxZoom({ map }: MapView): void {
  const boxZoom = new DragZoom({ condition: () => true });
  const arm = (isArmed: boolean): void => {
    boxZoom.setActive(isArmed);
    byId('box-zoom').setAttribute('aria-pressed', String(isArmed));
    byId('map').classList.toggle('drawing', isArmed);
  };
  arm(false);
  map.addInteraction(boxZoom);
  boxZoom.on('boxend', () => arm(false));
  onClick('box-zoom', () => arm(!boxZoom.getActive()));
  addEventListener('keydown', ({ key }) => key === 'Escape' && arm(false));
}

export function addNavigation({ service, settings, view }: Viewer): void {
  onClick('zoom-in', () => view.zoomBy(2));
  onClick('zoom-out', () => view.zoomBy(0.5));
  onClick('full-extent', () => {
    const { shownAreas } = settings;
    view.fit(shownAreas.length > 0 ? shownAreas : service.areas);
  });
  addZoomSlider(view);
  addBoxZoom(view);
  addHistory(view);
}
