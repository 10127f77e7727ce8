// An OpenLayers source that asks for several layers as one picture.
import { type Extent, getHeight, getWidth, scaleFromCenter } from 'ol/extent.js';
import type { ImageObject } from 'ol/Image.js';
import ImageSource from 'ol/source/Image.js';
import { convertBox, type Plane } from '../ground/planes.js';
import { runsOf, type Settings, type Side } from '../settings.js';
import { JPEG_OR_PNG, mapPath } from '../wms/get-map.js';
import { request } from '../wms/request.js';
import type { ListedService } from '../wms/service.js';

export interface StackOptions {
  readonly service: ListedService;
  readonly settings: Settings;
  readonly plane: Plane;
  readonly side?: Side;
  readonly hasGrid?: boolean;
  /** How many views wide and high a picture is. */
  readonly span?: number;
  /** The most picture pixels to a CSS pixel. */
  readonly maxDensity?: number;
  /** Called when the latest picture is ready, or has failed and is blank. */
  readonly onResult?: (extent: Extent, error?: unknown) => void;
}

interface Download {
  readonly bitmap: Promise<ImageBitmap>;
  readonly controller: AbortController;
}

const SCREEN_DPI = 96;

function download(path: string): Download {
  const controller = new AbortController();
  const bitmap = request(path, controller.signal).then(async (response) =>
    createImageBitmap(await response.blob()),
  );
  return { bitmap, controller };
}

/**
 * The shown layers as one picture, from as few GetMap requests as their opacities allow. Unlike ImageWMS it
 * reads the server's error reports, keeps to its limits, and cancels what is no longer wanted.
 */
export class StackSource extends ImageSource {
  /** Those of the latest picture, by path. A change of opacity alone finds them all here. */
  private downloads = new Map<string, Download>();

  constructor(private readonly options: StackOptions) {
    super({ loader: (extent, resolution, pixelRatio) => this.load(extent, resolution, pixelRatio) });
  }

  /** The old picture stays on screen until the new one is ready. */
  redraw(): void {
    this.image = null;
    this.changed();
  }

  cancel(): void {
    this.keepOnly([]);
  }

  private keepOnly(paths: readonly string[]): Map<string, Download> {
    for (const [path, { controller }] of this.downloads) if (!paths.includes(path)) controller.abort();
    this.downloads = new Map(paths.map((path) => [path, this.downloads.get(path) ?? download(path)]));
    return this.downloads;
  }

  private async load(viewExtent: Extent, resolution: number, pixelRatio: number): Promise<ImageObject> {
    const {
      service,
      settings,
      plane,
      side = 'right',
      hasGrid,
      span = 1,
      maxDensity = 2,
      onResult,
    } = this.options;
    const extent = [...viewExtent];
    scaleFromCenter(extent, span);
    const cssSize = [getWidth(extent) / resolution, getHeight(extent) / resolution];
    const density = Math.min(pixelRatio, maxDensity, service.maxSize / Math.max(...cssSize));
    const [width, height] = cssSize.map((side) => Math.max(1, Math.round(side * density)));
    const runs = runsOf(settings.stackIn(convertBox(extent, plane.toLonLat), side), service.maxLayers);
    // Every run has the grid, so that it is solid wherever any of them is.
    const drawn = { grid: hasGrid ? settings.current.grid : '', time: settings.sceneOf(side).time };
    const paths = runs.map(({ layers }) =>
      mapPath({ code: plane.code, extent, width, height }, layers, drawn, {
        FORMAT: JPEG_OR_PNG,
        TRANSPARENT: 'TRUE',
        DPI: Math.ceil(SCREEN_DPI * density),
      }),
    );
    const downloads = this.keepOnly(paths);
    const results = await Promise.allSettled([...downloads.values()].map(({ bitmap }) => bitmap));
    // OpenLayers has dropped this picture, and would take any answer for the end of all loading.
    if (downloads !== this.downloads) return new Promise(() => {});

    const canvas = Object.assign(document.createElement('canvas'), { width, height });
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    results.forEach((result, index) => {
      context.globalAlpha = runs[index].opacity;
      if (result.status === 'fulfilled') context.drawImage(result.value, 0, 0);
      else downloads.delete(paths[index]);
    });
    onResult?.(extent, results.find((result) => result.status === 'rejected')?.reason);
    return {
      image: canvas,
      extent,
      resolution: [getWidth(extent) / width, getHeight(extent) / height],
      pixelRatio: 1,
    };
  }
}
