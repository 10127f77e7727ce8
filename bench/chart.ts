import { elementWith, type XmlContent, xmlDocument } from '../capabilities/xml.js';
import { figure } from './report.js';

export interface ChartGroup {
  readonly title: string;
  /** Ours first. */
  readonly bars: readonly { readonly name: string; readonly value: number }[];
}

const LAYOUT = { width: 720, margin: 20, nameWidth: 136, barsWidth: 480, rowHeight: 22, titleHeight: 34 };

/** Horizontal bars, each group to its own scale. */
export function barChart(caption: string, groups: readonly ChartGroup[]): string {
  const { width, margin, nameWidth, barsWidth, rowHeight, titleHeight } = LAYOUT;
  const content: XmlContent[] = [
    elementWith('text', { x: margin, y: 30, 'font-size': 16, 'font-weight': 600 }, caption),
  ];
  let y = 36;
  for (const { title, bars } of groups) {
    y += titleHeight;
    content.push(elementWith('text', { x: margin, y: y - 8, 'font-weight': 600 }, title));
    const longest = Math.max(...bars.map(({ value }) => value));
    for (const [index, { name, value }] of bars.entries()) {
      const x = margin + nameWidth;
      const length = Math.round((barsWidth * value) / longest);
      content.push(
        elementWith('text', { x: margin, y: y + 14 }, name),
        elementWith('rect', {
          x,
          y: y + 2,
          width: length,
          height: rowHeight - 6,
          rx: 2,
          fill: index === 0 ? '#daa520' : '#9aa5ad',
        }),
        elementWith('text', { x: x + length + 6, y: y + 14 }, figure(value)),
      );
      y += rowHeight;
    }
  }
  const height = y + margin;
  const style = { 'font-family': 'system-ui, sans-serif', 'font-size': 13, fill: '#1f2a30' };
  const paper = elementWith('rect', { width, height, rx: 6, fill: '#fff' });
  return xmlDocument(
    elementWith('svg', { xmlns: 'http://www.w3.org/2000/svg', width, height, ...style }, paper, content),
  );
}
