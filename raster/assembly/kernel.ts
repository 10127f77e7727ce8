// AssemblyScript, compiled to WebAssembly SIMD. Addresses and strides are in bytes, and a pixel is
// premultiplied RGBA. raster/kernel.ts declares these exports, and raster/warp.ts gives their rules.

export { liftChroma } from './jpeg-bias';
export { filterRows, unfilterRows } from './png-filter';
export { copy, fill } from './rectangles';
export { warp } from './warp';
