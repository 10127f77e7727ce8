// The .points file of QGIS's georeferencer.
import { describeCrs } from '../../geo/systems/describe-crs.js';
import { type ControlPoint, type ControlPoints, linesOf, requiredNumber } from './control-points.js';

export function parseQgisPoints(text: string): ControlPoints {
  const lines = linesOf(text);
  const crsText = lines.map((line) => /^#CRS:(.*)/.exec(line)?.[1].trim()).find(Boolean);
  const headerAt = lines.findIndex((line) => /^"?mapX/i.test(line));
  const separator = /[,;\t]/.exec(lines[headerAt] ?? '')?.[0];
  if (!separator) throw new Error('it has no header such as mapX,mapY,sourceX,sourceY,enable');
  const cellsOf = (line: string): string[] =>
    line
      .replaceAll('"', '')
      .split(separator)
      .map((cell) => cell.trim());
  const headings = cellsOf(lines[headerAt].toLowerCase().replaceAll('pixel', 'source'));
  const points = lines.flatMap((line, index): ControlPoint[] => {
    const cells = cellsOf(line);
    if (index <= headerAt || line.startsWith('#') || !cells.some(Boolean)) return [];
    // Decimal commas between commas would move every value.
    if (cells.slice(headings.length).some(Boolean))
      throw new Error(
        `line ${index + 1} has more values than the header. Write numbers with a decimal point`,
      );
    if (/^(0|false)$/i.test(cells[headings.indexOf('enable')] ?? '')) return [];
    const numberUnder = (name: string): number =>
      requiredNumber(cells[headings.indexOf(name)], `${name} in line ${index + 1}`);
    const x = numberUnder('mapx');
    const y = numberUnder('mapy');
    const column = numberUnder('sourcex');
    const up = numberUnder('sourcey');
    return [{ pixel: [column, -up], ground: [x, y] }];
  });
  return { points, describeCrs: crsText ? () => describeCrs(crsText) : undefined };
}
