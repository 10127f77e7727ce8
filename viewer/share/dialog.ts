import { byId, choice, element, icon, onChoice, onClick, showChoice } from '../dom.js';
import { copyOnClick } from '../panels/copy.js';
import { runsOf } from '../settings.js';
import { periodAt, periodsOf } from '../time.js';
import type { Viewer } from '../viewer.js';
import { type Frame, mapPath } from '../wms/get-map.js';
import { pageKey } from '../wms/key.js';
import { messageOf, request } from '../wms/request.js';
import { type SharedMap, SNIPPETS } from './snippets.js';

const DOWNLOADS = [
  { name: 'JPEG', extension: 'jpg', parameters: { FORMAT: 'image/jpeg' } },
  { name: 'PNG', extension: 'png', parameters: { FORMAT: 'image/png', TRANSPARENT: 'TRUE' } },
  { name: 'GeoTIFF', extension: 'tif', parameters: { FORMAT: 'image/tiff', TRANSPARENT: 'TRUE' } },
  { name: 'SVG', extension: 'svg', parameters: { FORMAT: 'image/svg+xml', TRANSPARENT: 'TRUE' } },
  { name: 'PDF', extension: 'pdf', parameters: { FORMAT: 'application/pdf' } },
] as const;

/** Long enough for a browser to have begun saving. */
const BLOB_LIFETIME_MS = 60_000;

function withinSize(frame: Frame, maxSize: number): Frame {
  const scale = Math.min(1, maxSize / Math.max(frame.width, frame.height));
  const scaled = (side: number): number => Math.max(1, Math.round(side * scale));
  return { ...frame, width: scaled(frame.width), height: scaled(frame.height) };
}

function sharedMapOf({ service, settings, view }: Viewer, hash: string): SharedMap {
  const stack = settings.stackIn(view.lonLatBox);
  return {
    publicUrl: service.publicUrl,
    frame: withinSize(view.frame, service.maxSize),
    camera: view.camera,
    grid: settings.current.grid,
    time: settings.current.time,
    isComparing: Boolean(settings.current.comparison),
    layers: stack.slice(-service.maxLayers).map(({ layer }) => layer),
    runs: runsOf(stack, service.maxLayers),
    hash,
  };
}

/** How a single request falls short of the screen, if it does. */
function shortfallOf({ layers, runs, isComparing }: SharedMap): string {
  const side = isComparing ? 'Only the link to the viewer has the swipe. The rest show its right side. ' : '';
  const shortfalls = [
    runs.some(({ opacity }) => opacity < 1) && 'draws every layer fully opaque',
    runs.flatMap((run) => run.layers).length > layers.length && `has only the top ${layers.length} layers`,
  ].filter(Boolean);
  if (shortfalls.length === 0) return side;
  return `${side}A single picture ${shortfalls.join(' and ')}. The SVG and library snippets match the screen.`;
}

function codeBlock({ caption, text }: { caption: string; text: string }): HTMLElement {
  const code = element('pre', { tabindex: 0 }, text);
  const copy = element(
    'button',
    { type: 'button' },
    icon('copy'),
    element('span', { 'aria-live': 'polite' }, 'Copy'),
  );
  copyOnClick(copy, code);
  return element(
    'figure',
    { class: 'code' },
    element('figcaption', {}, element('span', {}, caption), copy),
    code,
  );
}

/** Fetched first, so that an error is shown instead of being saved as the picture. */
async function download(
  { frame, layers, grid, time }: SharedMap,
  format: (typeof DOWNLOADS)[number],
): Promise<void> {
  const response = await request(mapPath(frame, layers, { grid, time }, format.parameters));
  const href = URL.createObjectURL(await response.blob());
  element('a', { href, download: `${layers[layers.length - 1].name}.${format.extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFETIME_MS);
}

function downloadButton(map: SharedMap, format: (typeof DOWNLOADS)[number]): HTMLElement {
  const button = element('button', { type: 'button' }, icon('download'), format.name);
  button.addEventListener('click', async () => {
    if (button.ariaDisabled === 'true') return;
    button.ariaDisabled = 'true';
    byId('download-failure').textContent = '';
    await download(map, format).catch((error) => {
      byId('download-failure').textContent = `The download failed. ${messageOf(error)}`;
    });
    button.ariaDisabled = 'false';
  });
  return button;
}

/** "Use this map". `currentHash` gives the part of the address that restores the view. */
export function addShareDialog(viewer: Viewer, currentHash: () => string): void {
  const dialog = byId<HTMLDialogElement>('share');
  const tabs = byId('snippet-kinds');
  let [snippet] = SNIPPETS;
  let map: SharedMap;
  const showSnippet = (): void => {
    showChoice(tabs, snippet.name);
    byId('snippets').replaceChildren(...snippet.write(map).map(codeBlock));
  };
  byId('key-warning').hidden = !pageKey();
  tabs.append(...SNIPPETS.map(({ name }) => choice('snippet', name, name)));
  onChoice(tabs, (value) => {
    snippet = SNIPPETS.find(({ name }) => name === value) ?? snippet;
    showSnippet();
  });

  onClick('open-share', () => {
    map = sharedMapOf(viewer, currentHash());
    const { frame, layers, grid, time } = map;
    const src = mapPath(frame, layers, { grid, time }, { FORMAT: 'image/jpeg' });
    byId('preview').replaceChildren(
      element('img', {
        src,
        width: frame.width,
        height: frame.height,
        alt: 'The picture that the URL returns',
      }),
    );
    byId('share-layers').textContent = layers.map(({ name }) => name).join(', ');
    byId('share-time').textContent = periodAt(periodsOf(layers.flatMap(({ areas }) => areas)), time) ?? '';
    byId('share-size').textContent = `${frame.width} × ${frame.height} px`;
    byId('share-plane').textContent = frame.code;
    byId('shortfall').textContent = shortfallOf(map);
    byId('downloads').replaceChildren(...DOWNLOADS.map((format) => downloadButton(map, format)));
    byId('download-failure').textContent = '';
    showSnippet();
    dialog.showModal();
  });
  onClick('close-share', () => dialog.close());
  // Its content fills it, so a press on the dialog itself is one on the backdrop.
  dialog.addEventListener('mousedown', ({ target }) => target === dialog && dialog.close());
  viewer.settings.watch(() => {
    byId<HTMLButtonElement>('open-share').disabled = !viewer.settings.current.stack.some(
      ({ opacity }) => opacity > 0,
    );
  });
}
