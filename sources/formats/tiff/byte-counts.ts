// Mends the byte counts that some TIFF writers get wrong, as libtiff does.
import { bytesPerBlock, bytesPerRow, rowsInBlock, type SampleGrid } from '../../samples/sample-grid.js';

/** No compression makes a block larger than this. */
const WORST_GROWTH = { factor: 2, bytes: 1024 };

/**
 * A block with a place but no count runs to the next one. The last block may claim more than the file has.
 * A block that a sparse file leaves out has neither a place nor a count.
 */
export function repairedByteCounts(grid: SampleGrid, fileSize: number): Float64Array {
  const { offsets, byteCounts } = grid;
  const lastStart = offsets.reduce((last, offset) => Math.max(last, offset), 0);
  let ends: Map<number, number> | undefined;
  const roomAt = (offset: number): number => {
    ends ??= new Map([...offsets.toSorted()].map((start, index, all) => [start, all[index + 1]]));
    return (ends.get(offset) ?? fileSize) - offset;
  };
  return offsets.map((offset, block) => {
    const stated = byteCounts[block] ?? 0;
    const isOverlong = offset === lastStart && offset < fileSize && offset + stated > fileSize;
    if (offset === 0 || (stated > 0 && !isOverlong)) return stated;
    if (grid.compression === 'none') return bytesPerRow(grid) * rowsInBlock(grid, block);
    return Math.min(roomAt(offset), bytesPerBlock(grid) * WORST_GROWTH.factor + WORST_GROWTH.bytes);
  });
}
