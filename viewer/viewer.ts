import type { MapView } from './map/map-view.js';
import type { Settings } from './settings.js';
import type { ListedService } from './wms/service.js';

/** What the parts of the page share. */
export interface Viewer {
  readonly service: ListedService;
  readonly settings: Settings;
  readonly view: MapView;
}
