import type { Coordinate } from 'ol/coordinate.js';
import { byId, element, icon } from '../dom.js';
import { finestMetresPerPixel, holds, type ListedArea } from '../ground/areas.js';
import { readCoordinates } from '../ground/coordinates.js';
import { zoneOf } from '../ground/utm.js';
import type { Callout } from '../map/callout.js';
import type { Viewer } from '../viewer.js';
import { queryOf } from '../wms/get-map.js';
import { messageOf, request } from '../wms/request.js';

interface Result {
  readonly label: string;
  readonly detail: string;
  readonly lonLat: Coordinate;
}

interface Place {
  readonly geometry: { readonly coordinates: Coordinate };
  readonly properties: Readonly<Record<'name' | 'state' | 'country' | 'type', string | null>>;
}

const MOST_PLACES = 8;
const TYPING_PAUSE_MS = 150;
/** For a result with no imagery to take a scale from. */
const BARE_METRES_PER_PIXEL = 30;
const NOTHING_FOUND =
  'No place has that name; “terrawms places import” adds more.\nCoordinates work too: 37.83, -119.46 or 11N\u00a0283200\u00a04189600';

async function findPlaces(text: string, signal: AbortSignal): Promise<Result[]> {
  const response = await request(`places?${queryOf({ q: text, limit: MOST_PLACES })}`, signal);
  const { features }: { features: Place[] } = await response.json();
  return features.map(({ geometry, properties: { name, state, country, type } }) => ({
    label: name ?? '',
    detail: [type !== 'other' && type, [state, country].filter(Boolean).join(', ')]
      .filter(Boolean)
      .join(' · '),
    lonLat: geometry.coordinates,
  }));
}

/** A combobox, as in the ARIA Authoring Practices: the focus stays in the text. */
export class Search {
  private readonly input = byId<HTMLInputElement>('search');
  private results: Result[] = [];
  private active = 0;
  /** Set from a keystroke until its results are shown. */
  private pending: AbortController | undefined;
  private timer: number | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly callout: Callout,
  ) {
    this.input.addEventListener('input', () => {
      this.cancel();
      this.pending = new AbortController();
      this.timer = setTimeout(() => this.search(), TYPING_PAUSE_MS);
    });
    this.input.addEventListener('keydown', (event) => this.onKey(event));
    this.input.addEventListener('blur', () => this.close());
    // Keeps the focus in the text, so that the list is still there for the click.
    byId('search-popup').addEventListener('mousedown', (event) => event.preventDefault());
    addEventListener('keydown', (event) => {
      if (event.key !== '/' || (event.target as Element).matches('[type=search], dialog *')) return;
      event.preventDefault();
      this.input.select();
      this.input.focus();
    });
  }

  private areasAt(lonLat: Coordinate): ListedArea[] {
    return this.viewer.service.areas.filter((area) => holds(area, lonLat));
  }

  /** Where the text can be read in two ways, the one on imagery goes first. */
  private readCoordinates(text: string): Result[] {
    const { plane, camera } = this.viewer.view;
    const isOnImagery = ({ lonLat }: Result): number =>
      Number(this.areasAt(lonLat).some(({ zone }) => zone !== 0));
    return readCoordinates(text, plane.zone ?? zoneOf(camera.lonLat))
      .map((reading) => ({ ...reading, detail: 'Coordinates' }))
      .sort((a, b) => isOnImagery(b) - isOnImagery(a));
  }

  /** False if the search was overtaken. */
  private async search(): Promise<boolean> {
    this.cancel();
    const text = this.input.value.trim();
    if (text === '') {
      this.close();
      return false;
    }
    this.pending = new AbortController();
    const { signal } = this.pending;
    let results = this.readCoordinates(text);
    let emptyMessage = NOTHING_FOUND;
    try {
      if (results.length === 0) results = await findPlaces(text, signal);
    } catch (error) {
      emptyMessage = `The search failed. ${messageOf(error)}`;
    }
    if (signal.aborted) return false;
    this.pending = undefined;
    this.show(results, results.length > 0 ? '' : emptyMessage);
    return true;
  }

  private async onKey(event: KeyboardEvent): Promise<void> {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const count = this.results.length;
    if (event.isComposing) return;
    if (event.key === 'Escape') this.close();
    else if (step) {
      event.preventDefault();
      if (count > 0) this.activate((this.active + step + count) % count);
      else await this.search();
    } else if (event.key === 'Enter') {
      const isCurrent = (count > 0 && !this.pending) || (await this.search());
      if (isCurrent && this.results.length > 0) this.choose(this.results[this.active]);
    }
  }

  private show(results: Result[], message: string): void {
    const options = results.map((result, index) => {
      const option = element(
        'div',
        { role: 'option', id: `search-result-${index}` },
        icon('pin'),
        element('span', {}, element('strong', {}, result.label), element('small', {}, result.detail)),
        this.areasAt(result.lonLat).length === 0 && element('em', {}, 'No imagery'),
      );
      option.addEventListener('click', () => this.choose(result));
      return option;
    });
    this.results = results;
    byId('search-results').replaceChildren(...options);
    byId('search-message').textContent = message;
    byId('search-popup').hidden = results.length === 0 && message === '';
    this.input.setAttribute('aria-expanded', String(results.length > 0));
    this.activate(0);
  }

  private activate(index: number): void {
    const options = [...byId('search-results').children];
    this.active = index;
    for (const option of options) option.setAttribute('aria-selected', String(option === options[index]));
    options[index]?.scrollIntoView({ block: 'nearest' });
    this.input.setAttribute('aria-activedescendant', options[index]?.id ?? '');
  }

  private choose({ label, lonLat }: Result): void {
    const { service, settings, view } = this.viewer;
    const areas = this.areasAt(lonLat);
    const shown = settings.shownAreas.filter((area) => areas.includes(area));
    const hidden = shown.length === 0 && service.layers.find(({ name }) => name === areas[0]?.layerName);
    if (hidden) settings.show(hidden);
    const finest = finestMetresPerPixel(shown.length > 0 ? shown : areas);
    view.goTo({
      lonLat,
      metresPerPixel: areas.length > 0 ? Math.max(finest, Math.min(finest * 4, 1)) : BARE_METRES_PER_PIXEL,
    });
    this.input.value = label;
    // This closes the list, and a phone's keyboard.
    byId('map').focus();
    void this.callout.open(lonLat, label);
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.pending?.abort();
    this.pending = undefined;
  }

  private close(): void {
    this.cancel();
    this.show([], '');
  }
}
