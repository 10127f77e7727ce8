// AssemblyScript, compiled to WebAssembly SIMD. Addresses and strides are in bytes, and a pixel is
// premultiplied RGBA. raster/kernel.ts declares these exports, and raster/warp.ts gives their rules.

export { adler32, countTokens, writeTokens } from './deflate';
export { halve } from './halve';
export { liftChroma } from './jpeg-bias';
export { setLanczosTables } from './lanczos';
export { findWays, matchTableBytes } from './pixel-matches';
export { copyPlane, extendEdges } from './planes';
export { planesToRgba } from './planes-to-rgba';
export { copy, fill } from './rectangles';
export { filterRows, unfilterRows, unpremultiply } from './row-filter';
export { setLanczosWindow, warp } from './warp';
export { warpPlanes } from './warp-planes';
export { fillEmpty, isOpaqueRect, transpose } from './window';
