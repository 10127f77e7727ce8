// Reads the capabilities.
import type { ListedArea } from '../ground/areas.js';
import { withKey } from './key.js';
import { parseXml, request } from './request.js';

export interface ListedLayer {
  readonly name: string;
  readonly title: string;
  readonly abstract: string;
  readonly attribution: string;
  /** The names of a group's layers. */
  readonly members: readonly string[];
  /** The best to look at first. */
  readonly areas: readonly ListedArea[];
}

export interface ListedService {
  readonly title: string;
  /** The address to hand out, with a slash at the end. The page's own requests are relative. */
  readonly publicUrl: string;
  readonly revision: string;
  /** In order of title. */
  readonly layers: readonly ListedLayer[];
  /** Of all layers, the best to look at first. */
  readonly areas: readonly ListedArea[];
  readonly styles: readonly { readonly name: string; readonly title: string }[];
  /** The systems that the layers are stored in or came in. */
  readonly ownCodes: readonly string[];
  readonly maxSize: number;
  readonly maxLayers: number;
}

export const CAPABILITIES_PATH = 'wms?SERVICE=WMS&VERSION=1.3.0&REQUEST=GetCapabilities';

function textOf(parent: Element, path: string): string {
  return parent.querySelector(`:scope > ${path}`)?.textContent ?? '';
}

function layerOf(node: Element, areas: readonly ListedArea[]): ListedLayer {
  const name = textOf(node, 'Name');
  const grouped = areas.filter(({ groupNames }) => groupNames.includes(name));
  return {
    name,
    title: textOf(node, 'Title') || name,
    abstract: textOf(node, 'Abstract'),
    attribution: textOf(node, 'Attribution > Title'),
    members: [...new Set(grouped.map(({ layerName }) => layerName))],
    areas: [...grouped, ...areas.filter(({ layerName }) => layerName === name)],
  };
}

export async function loadService(): Promise<ListedService> {
  const [root, areas] = await Promise.all([
    request(withKey(CAPABILITIES_PATH)).then(
      async (response) => parseXml(await response.text()).documentElement,
    ),
    request(withKey('viewer/patches.json')).then((response): Promise<ListedArea[]> => response.json()),
  ]);
  const publicUrl = root.querySelector('Service > OnlineResource')?.getAttribute('xlink:href');
  if (!publicUrl) throw new Error('The answer to GetCapabilities is not a WMS document.');
  const styled = root.querySelector('Style')?.parentElement;
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return {
    title: textOf(root, 'Service > Title'),
    publicUrl: publicUrl.split('?')[0],
    revision: root.getAttribute('updateSequence') ?? '',
    layers: [...root.querySelectorAll('Layer Layer')]
      .map((node) => layerOf(node, areas))
      .filter((layer) => layer.areas.length > 0)
      .sort((a, b) => compare(a.title, b.title)),
    areas,
    styles: [...(styled?.querySelectorAll(':scope > Style') ?? [])].map((style) => ({
      name: textOf(style, 'Name'),
      title: textOf(style, 'Title'),
    })),
    ownCodes: [
      ...new Set([...root.querySelectorAll('BoundingBox')].map((box) => box.getAttribute('CRS') ?? '')),
    ],
    maxSize: Number(textOf(root, 'Service > MaxWidth')),
    maxLayers: Number(textOf(root, 'Service > LayerLimit')),
  };
}
