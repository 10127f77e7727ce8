// Shows the pointer's coordinates and the scale.
import ScaleLine from 'ol/control/ScaleLine.js';
import type { Coordinate } from 'ol/coordinate.js';
import { byId } from '../dom.js';
import { nearestTo, touches } from '../ground/areas.js';
import { formatLonLat, formatUtm } from '../ground/coordinates.js';
import { clearNotice, showNotice } from '../panels/notices.js';
import { areasAt, endOf, periodsOf } from '../time.js';
import type { Viewer } from '../viewer.js';

/** Of the cursor or, when there is none on the map, of the middle. */
function addPosition({ view }: Viewer): void {
  let cursor: MouseEvent | undefined;
  const show = (): void => {
    const lonLat: Coordinate = cursor
      ? view.plane.toLonLat(view.map.getEventCoordinate(cursor))
      : view.camera.lonLat;
    const isOnEarth = Math.abs(lonLat[1]) <= 90;
    byId('position-lonlat').textContent = isOnEarth ? formatLonLat(lonLat) : '';
    byId('position-utm').textContent = isOnEarth ? formatUtm(lonLat, view.plane.zone) : '';
  };
  for (const type of ['pointermove', 'pointerleave'] as const) {
    byId('map').addEventListener(type, (event) => {
      cursor =
        type === 'pointermove' && event.pointerType !== 'touch' && view.map.isRendered() ? event : undefined;
      show();
    });
  }
  view.onSettled(show);
}

/** Credits the imagery in view or, if there is none, offers the way back to some. */
function describeImagery({ settings, view }: Viewer): void {
  const { lonLatBox } = view;
  const { stack, time } = settings.current;
  const inView = [settings.sceneOf('left'), settings.sceneOf('right')].flatMap((scene) =>
    scene.stack.filter(({ layer }) => areasAt(layer, scene.time).some((area) => touches(area, lonLatBox))),
  );
  const credits = new Set(inView.map(({ layer }) => layer.attribution).filter(Boolean));
  byId('credits').textContent = [...credits].join('; ');
  const drawn = stack.flatMap(({ layer }) => areasAt(layer, time)).filter((area) => touches(area, lonLatBox));
  const [earliest] = periodsOf(drawn);
  if (time && earliest > endOf(time)) showNotice('coverage', `The earliest imagery here is of ${earliest}.`);
  else if (inView.length > 0) clearNotice('coverage');
  else if (stack.length === 0) showNotice('coverage', 'No layer is switched on.');
  else if (settings.shownAreas.some((area) => touches(area, lonLatBox))) {
    const run = (): void => settings.change({ time: '' });
    showNotice('coverage', `The imagery here is later than ${time}.`, { label: 'Show the latest', run });
  } else {
    const run = (): void => view.fill(nearestTo(view.camera.lonLat, settings.shownAreas));
    showNotice('coverage', 'There is no imagery here.', { label: 'Go to the nearest', run });
  }
}

export function addReadouts(viewer: Viewer): void {
  viewer.view.map.addControl(new ScaleLine({ target: byId('scale'), minWidth: 56 }));
  addPosition(viewer);
  viewer.view.onSettled(() => describeImagery(viewer));
  viewer.settings.watch(() => describeImagery(viewer));
}
