// What the user has chosen: layers, time, grid and projection.
import { buffer, containsExtent, type Extent, getWidth } from 'ol/extent.js';
import { finestMetresPerPixel, type ListedArea, touches } from './ground/areas.js';
import type { ProjectionChoice } from './ground/planes.js';
import type { ListedLayer, ListedService } from './wms/service.js';

export interface ShownLayer {
  readonly layer: ListedLayer;
  /** From 0 to 1. */
  readonly opacity: number;
}

/** What one side of the swipe draws, or the whole map. */
export interface Scene {
  /** Bottom first. */
  readonly stack: readonly ShownLayer[];
  /** A period, or empty for the latest. */
  readonly time: string;
}

/** What the left of the swipe shows: the same layers at another time, or one layer alone. */
export type Comparison =
  { readonly time: string; readonly layer?: never } | { readonly layer: ListedLayer; readonly time?: never };

export type Side = 'left' | 'right';

/** What the user has chosen, apart from where to look. */
export interface Choices extends Scene {
  readonly comparison: Comparison | undefined;
  /** A style's name, or empty. */
  readonly grid: string;
  readonly projection: ProjectionChoice;
}

/** Layers that one request can draw together. */
export interface Run {
  readonly layers: ListedLayer[];
  readonly opacity: number;
}

/** The same sheet has slightly different edges in each product. */
const EDGE_TOLERANCE = 0.05;

/** Finer imagery lies above coarser, and a layer that others would hide is off. Groups repeat others, so are off. */
export function defaultChoices({ layers, areas: [opening] }: ListedService): Choices {
  const opensFirst = (layer: ListedLayer): number => Number(layer.name === opening.layerName);
  const finestFirst = layers
    .filter(({ members }) => members.length === 0)
    .sort(
      (a, b) =>
        finestMetresPerPixel(a.areas) - finestMetresPerPixel(b.areas) || opensFirst(b) - opensFirst(a),
    );
  const shown: ListedLayer[] = [];
  const covered: Extent[] = [];
  for (const layer of finestFirst) {
    if (layer.areas.every(({ lonLatBox }) => covered.some((box) => containsExtent(box, lonLatBox)))) continue;
    shown.unshift(layer);
    covered.push(
      ...layer.areas.map(({ lonLatBox }) => buffer(lonLatBox, getWidth(lonLatBox) * EDGE_TOLERANCE)),
    );
  }
  return {
    stack: shown.map((layer) => ({ layer, opacity: 1 })),
    time: '',
    comparison: undefined,
    grid: '',
    projection: 'utm',
  };
}

export class Settings {
  private readonly listeners: (() => void)[] = [];

  constructor(public current: Choices) {}

  /** Calls the listener now, and after every change. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
    listener();
  }

  change(changes: Partial<Choices>): void {
    this.current = { ...this.current, ...changes };
    for (const listener of this.listeners) listener();
  }

  /** Undefined if the layer is off. */
  opacityOf(layer: ListedLayer): number | undefined {
    return this.current.stack.find((shown) => shown.layer === layer)?.opacity;
  }

  /** Those of the layers that are drawn over it. None if it is off. */
  areasAbove(layer: ListedLayer): ListedArea[] {
    const layers = this.current.stack.map((shown) => shown.layer);
    return layers.includes(layer)
      ? layers.slice(layers.indexOf(layer) + 1).flatMap(({ areas }) => areas)
      : [];
  }

  /** On top, so that switching a layer on always shows it. */
  show(layer: ListedLayer): void {
    this.change({ stack: [...this.without(layer), { layer, opacity: this.opacityOf(layer) || 1 }] });
  }

  hide(layer: ListedLayer): void {
    this.change({ stack: this.without(layer) });
  }

  setOpacity(layer: ListedLayer, opacity: number): void {
    this.change({
      stack: this.current.stack.map((shown) => (shown.layer === layer ? { layer, opacity } : shown)),
    });
  }

  get shownAreas(): ListedArea[] {
    return this.current.stack.flatMap(({ layer }) => layer.areas);
  }

  /** Without a comparison, the right side is the whole map. */
  sceneOf(side: Side): Scene {
    const { stack, time, comparison } = this.current;
    if (side === 'left' && !comparison) return { stack: [], time };
    if (!comparison?.layer) return { stack, time: side === 'left' && comparison ? comparison.time : time };
    const others = this.without(comparison.layer);
    if (side === 'left') return { stack: [{ layer: comparison.layer, opacity: 1 }], time };
    return { stack: others.length > 0 ? others : stack, time };
  }

  /** What there is to draw in the box, bottom first. Off the imagery it is the top layer, to carry the grid. */
  stackIn(lonLatBox: Extent, side: Side = 'right'): ShownLayer[] {
    const stack = this.sceneOf(side).stack.filter(({ opacity }) => opacity > 0);
    const within = stack.filter(({ layer }) => layer.areas.some((area) => touches(area, lonLatBox)));
    return within.length > 0 ? within : stack.slice(-1);
  }

  private without(layer: ListedLayer): ShownLayer[] {
    return this.current.stack.filter((shown) => shown.layer !== layer);
  }
}

/** WMS has no opacity, so a translucent layer needs a request of its own. Solid neighbours share one. */
export function runsOf(stack: readonly ShownLayer[], maxLayers: number): Run[] {
  const runs: Run[] = [];
  for (const { layer, opacity } of stack) {
    const last = runs.at(-1);
    if (opacity === 1 && last?.opacity === 1 && last.layers.length < maxLayers) last.layers.push(layer);
    else runs.push({ layers: [layer], opacity });
  }
  return runs;
}
