// Loads the WebAssembly kernel, and hands out bitmaps in its memory.
import { readFileSync } from 'node:fs';
import { type Bitmap, type PixelRect, packedPixels } from './bitmap.js';

/** The exports of assembly/kernel.ts. */
interface Kernel {
  fill(target: number, stride: number, width: number, height: number, pixel: number): void;
  copy(from: number, fromStride: number, to: number, toStride: number, width: number, height: number): void;
  filterRows(
    pixels: number,
    rows: number,
    width: number,
    height: number,
    channels: number,
    filter: number,
  ): number;
  unpremultiply(pixels: number, count: number): void;
  countTokens(source: number, length: number, counts: number): void;
  writeTokens(source: number, length: number, codes: number, target: number, bitCount: number): number;
  findWays(row: number, width: number, channels: number, ways: number, costs: number, lastSeen: number): void;
  matchTableBytes(): number;
  adler32(adler: number, source: number, length: number): number;
  unfilterRows(rows: number, pixels: number, width: number, height: number, channels: number): number;
  copyPlane(
    from: number,
    fromStride: number,
    to: number,
    toStride: number,
    width: number,
    height: number,
  ): void;
  extendEdges(first: number, stride: number, width: number, height: number, margin: number): void;
  planesToRgba(
    planes: number,
    chromaWidth: number,
    chromaHeight: number,
    left: number,
    top: number,
    width: number,
    height: number,
    target: number,
    targetStride: number,
  ): void;
  warpPlanes(
    windows: number,
    windowBytes: number,
    planes: number,
    chromaWidth: number,
    chromaHeight: number,
    left: number,
    top: number,
    width: number,
    height: number,
    geometry: number,
    lanczosRows: number,
  ): void;
  isOpaqueRect(first: number, width: number, height: number): number;
  fillEmpty(source: number, target: number, width: number, height: number): void;
  transpose(source: number, target: number, width: number, height: number): void;
  setLanczosTables(across: number, down: number): void;
  setLanczosWindow(window: number, rows: number, isTransposed: boolean, hasHoles: boolean): void;
  halve(window: number, target: number, width: number, height: number): void;
  liftChroma(pixels: number, count: number): void;
  warp(
    source: number,
    target: number,
    targetStride: number,
    width: number,
    height: number,
    geometry: number,
    method: number,
  ): void;
}

const PAGE_BYTES = 65_536;
/** The kernel stores four pixels at a time, so it may rewrite, unchanged, three past a bitmap's end. */
const SLACK_BYTES = 64;

// Shared, though only this thread uses it: growing an unshared memory would detach every bitmap in it.
const memory = new WebAssembly.Memory({ initial: 1, maximum: 65_536, shared: true });
const wasm = new WebAssembly.Module(readFileSync(new URL('kernel.wasm', import.meta.url)));
export const kernel = new WebAssembly.Instance(wasm, { env: { memory } }).exports as unknown as Kernel;

/** The first page is the kernel's own. */
let usedBytes = PAGE_BYTES;
const freeByLength = new Map<number, Buffer[]>();
let borrowedCount = 0;
const residentBuffers = new WeakSet<ArrayBufferLike>();

/** Bytes in the kernel's memory, for the life of the thread. */
export function reserveBytes(length: number): Buffer {
  const address = usedBytes;
  const end = address + Math.ceil(length / SLACK_BYTES + 1) * SLACK_BYTES;
  const missingPages = Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES);
  // Growing is slow and untouched pages cost nothing, so grow by 16 MB at the least.
  if (missingPages > 0) memory.grow(Math.max(missingPages, 256));
  usedBytes = end;
  residentBuffers.add(memory.buffer);
  return Buffer.from(memory.buffer, address, length);
}

export function isResident(bitmap: Bitmap): boolean {
  return residentBuffers.has(bitmap.data.buffer);
}

/** Bytes in the kernel's memory, as the last borrower left them. Each length has a pool that never shrinks. */
export function borrowBytes(length: number): Buffer {
  borrowedCount++;
  return freeByLength.get(length)?.pop() ?? reserveBytes(length);
}

/** Call it once, when nothing reads the bytes any more. */
export function returnBytes(bytes: Buffer): void {
  borrowedCount--;
  const free = freeByLength.get(bytes.length);
  if (free) free.push(bytes);
  else freeByLength.set(bytes.length, [bytes]);
}

/** Borrowed and not yet returned. Too many means a leak, and too few that two borrowers may share bytes. */
export function countBorrowed(): number {
  return borrowedCount;
}

/** A bitmap in the kernel's memory, where it is drawn from and to with no copying. */
export interface PooledBitmap extends Bitmap {
  /** Hands the memory to the next borrower. Call it once, when nothing reads the pixels any more. */
  release(): void;
}

/** The pixels are whatever the last borrower left. Borrowers that name the same capacity share a pool. */
export function borrowBitmap(
  width: number,
  height: number,
  capacityPixels: number = width * height,
): PooledBitmap {
  const bytes = borrowBytes(capacityPixels * 4);
  return { width, height, data: bytes.subarray(0, width * height * 4), release: () => returnBytes(bytes) };
}

export function addressOf(bitmap: Bitmap, left: number, top: number): number {
  return bitmap.data.byteOffset + (top * bitmap.width + left) * 4;
}

export function fillBitmap(bitmap: Bitmap, packedPixel: number): void {
  if (!isResident(bitmap)) packedPixels(bitmap).fill(packedPixel);
  else kernel.fill(addressOf(bitmap, 0, 0), 0, bitmap.width * bitmap.height, 1, packedPixel);
}

/** Copies a rectangle, which must lie within both bitmaps, so that its top-left pixel lands at `to`. */
export function copyPixels(
  source: Bitmap,
  { left, top, width, height }: PixelRect,
  target: Bitmap,
  to: { readonly left: number; readonly top: number },
): void {
  if (isResident(source) && isResident(target)) {
    const from = addressOf(source, left, top);
    kernel.copy(from, source.width * 4, addressOf(target, to.left, to.top), target.width * 4, width, height);
    return;
  }
  for (let row = 0; row < height; row++) {
    const start = ((top + row) * source.width + left) * 4;
    source.data.copy(target.data, ((to.top + row) * target.width + to.left) * 4, start, start + width * 4);
  }
}
