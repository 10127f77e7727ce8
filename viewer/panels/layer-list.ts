import { buffer, getCenter, getSize } from 'ol/extent.js';
import { byId, element, icon } from '../dom.js';
import { holds, touches } from '../ground/areas.js';
import { formatMetres } from '../ground/coordinates.js';
import { convertBox, planeFor } from '../ground/planes.js';
import type { Viewer } from '../viewer.js';
import { JPEG_OR_PNG, mapPath } from '../wms/get-map.js';
import type { ListedLayer, ListedService } from '../wms/service.js';

/** Twice the size that it is shown at. */
const THUMBNAIL_PIXELS = 96;
/** A list this long gets a filter. */
const MANY_LAYERS = 8;

/** A square from the middle of the layer's main area. */
function thumbnailPath(layer: ListedLayer, service: ListedService): string {
  const [{ lonLatBox, zone }] = layer.areas;
  const plane = planeFor(
    zone ? 'utm' : 'lonlat',
    { lonLat: getCenter(lonLatBox), metresPerPixel: 1 },
    service,
  );
  const whole = convertBox(lonLatBox, plane.fromLonLat);
  const [x, y] = getCenter(whole);
  const half = Math.min(...getSize(whole)) * 0.35;
  const side = Math.min(THUMBNAIL_PIXELS, service.maxSize);
  const frame = {
    code: plane.code,
    extent: [x - half, y - half, x + half, y + half],
    width: side,
    height: side,
  };
  return mapPath(frame, [layer], {}, { FORMAT: JPEG_OR_PNG, TRANSPARENT: 'TRUE' });
}

function detailsOf({ name, title, members, areas }: ListedLayer): string {
  const finestMetres = areas.reduce((finest, area) => Math.min(finest, area.sourceMetresPerPixel), Infinity);
  const kind = members.length > 0 ? `group of ${members.length}` : `${formatMetres(finestMetres)} pixels`;
  return name === title ? kind : `${name} · ${kind}`;
}

function iconButton(name: string, title: string, label: string): HTMLButtonElement {
  return element('button', { type: 'button', class: 'icon', title, 'aria-label': label }, icon(name));
}

function rowOf(layer: ListedLayer, { service, settings, view }: Viewer): HTMLElement {
  const { title } = layer;
  const toggle = element('input', { type: 'checkbox', 'aria-label': title });
  const zoom = iconButton('target', 'Zoom to this layer', `Zoom to ${title}`);
  const slider = element('input', {
    type: 'range',
    min: 0,
    max: 100,
    step: 5,
    'aria-label': `Opacity of ${title}`,
  });
  const percentage = element('span', { 'aria-hidden': 'true' });
  const raise = iconButton('raise', 'Bring to the front', `Bring ${title} to the front`);
  const opacityRow = element(
    'div',
    { class: 'opacity' },
    element('span', {}, 'Opacity'),
    slider,
    percentage,
    raise,
  );
  const row = element(
    'li',
    {},
    element(
      'label',
      { title: [title, layer.abstract].filter(Boolean).join('\n') },
      toggle,
      element('img', { loading: 'lazy', alt: '', width: 48, height: 48, src: thumbnailPath(layer, service) }),
      element('span', {}, element('strong', {}, title), element('small', {}, detailsOf(layer))),
    ),
    zoom,
    opacityRow,
  );

  toggle.addEventListener('change', () => (toggle.checked ? settings.show(layer) : settings.hide(layer)));
  slider.addEventListener('input', () => settings.setOpacity(layer, slider.valueAsNumber / 100));
  raise.addEventListener('click', () => {
    slider.focus();
    settings.show(layer);
  });
  zoom.addEventListener('click', () => {
    const middle = getCenter(layer.areas[0].lonLatBox);
    if (!settings.opacityOf(layer) || settings.areasAbove(layer).some((area) => holds(area, middle)))
      settings.show(layer);
    view.fit(layer.areas);
  });
  // Neighbouring sheets overlap a little, and that is no reason to reorder them.
  const innerBoxes = layer.areas.map(({ lonLatBox }) =>
    buffer(lonLatBox, -Math.min(...getSize(lonLatBox)) / 10),
  );
  settings.watch(() => {
    const opacity = settings.opacityOf(layer);
    toggle.checked = opacity !== undefined;
    raise.disabled = !settings.areasAbove(layer).some((area) => innerBoxes.some((box) => touches(area, box)));
    opacityRow.hidden = opacity === undefined;
    slider.valueAsNumber = Math.round((opacity ?? 1) * 100);
    percentage.textContent = `${slider.value}%`;
  });
  return row;
}

export function addLayerList(viewer: Viewer): void {
  const { layers } = viewer.service;
  const rows = layers.map((layer) => rowOf(layer, viewer));
  byId('layers').replaceChildren(...rows);
  viewer.settings.watch(() => {
    byId('layer-count').textContent = `${viewer.settings.current.stack.length} of ${layers.length} on`;
  });

  const filter = byId<HTMLInputElement>('layer-filter');
  byId('layer-tools').hidden = layers.length < MANY_LAYERS;
  byId('hide-layers').addEventListener('click', () => viewer.settings.change({ stack: [] }));
  filter.addEventListener('input', () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    layers.forEach(({ name, title }, index) => {
      rows[index].hidden = !words.every((word) => `${name} ${title}`.toLowerCase().includes(word));
    });
    byId('no-layers').hidden = rows.some((row) => !row.hidden);
  });
}
