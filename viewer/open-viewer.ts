import { readAddress, writeAddress } from './address.js';
import { byId } from './dom.js';
import { Callout } from './map/callout.js';
import { addImagery } from './map/imagery.js';
import { MapView } from './map/map-view.js';
import { addMarkers } from './map/markers.js';
import { addNavigation } from './map/navigation.js';
import { addReadouts } from './map/readouts.js';
import { addSwipe } from './map/swipe.js';
import { addLayerList } from './panels/layer-list.js';
import { addMapOptions } from './panels/map-options.js';
import { clearNotice, showNotice } from './panels/notices.js';
import { Search } from './panels/search.js';
import { addTimeline } from './panels/timeline.js';
import { defaultChoices, Settings } from './settings.js';
import { addShareDialog } from './share/dialog.js';
import type { Viewer } from './viewer.js';
import { type ListedService, loadService } from './wms/service.js';

/** Safari refuses more than 100 changes of address in 10 s, which a slider could make. */
const ADDRESS_DELAY_MS = 120;

function followAddress({ service, settings, view }: Viewer): void {
  const { camera, choices, missing } = readAddress(location.hash, service);
  settings.change(choices);
  const { shownAreas } = settings;
  if (camera) view.goTo(camera);
  else view.fill(service.areas.find((area) => shownAreas.includes(area)) ?? service.areas[0]);
  if (missing.length === 0) clearNotice('link');
  else
    showNotice('link', `The link names layers that are not here: ${missing.join(', ')}.`, {
      label: 'OK',
      run() {},
    });
}

/** Returns a way to get the address as it is about to be. */
function keepAddress(viewer: Viewer): () => string {
  const { service, settings, view } = viewer;
  const defaults = defaultChoices(service);
  const currentHash = (): string => writeAddress(view.camera, settings.current, defaults);
  let timer: number | undefined;
  const update = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => history.replaceState(null, '', currentHash()), ADDRESS_DELAY_MS);
  };
  view.onSettled(update);
  settings.watch(update);
  addEventListener('hashchange', () => followAddress(viewer));
  return currentHash;
}

/** Someone who comes back to the window may have run an import meanwhile. */
function watchRevision({ revision }: ListedService): void {
  addEventListener('focus', async () => {
    const latest = await loadService().catch(() => undefined);
    if (latest && latest.revision !== revision)
      showNotice('revision', 'The layers have changed.', { label: 'Reload', run: () => location.reload() });
  });
}

/** For a service that has imagery. */
export function openViewer(service: ListedService): void {
  const settings = new Settings(defaultChoices(service));
  const viewer = { service, settings, view: new MapView(byId('map'), service, settings) };
  followAddress(viewer);
  addImagery(viewer);
  addNavigation(viewer);
  addReadouts(viewer);
  addLayerList(viewer);
  addMapOptions(viewer);
  addTimeline(viewer);
  addSwipe(viewer);
  const callout = new Callout(viewer);
  callout.followClicks(addMarkers(viewer));
  new Search(viewer, callout);
  addShareDialog(viewer, keepAddress(viewer));
  watchRevision(service);
}
