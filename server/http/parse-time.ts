import type { FastifyReply } from 'fastify';
import { imageryLayersOf, type Layer } from '../../tilestore/catalog.js';
import { firstDayOf, periodsOf } from '../../tilestore/time/periods.js';
import {
  describeTimes,
  filterByTime,
  parseTimeFilter,
  periodAsOf,
} from '../../tilestore/time/time-filter.js';
import { ParameterError, quoted } from './failure.js';
import type { Parameters } from './parameters.js';

export function hasTime(layer: Layer): boolean {
  return periodsOf(layer).length > 0;
}

/** The parts of the layers that TIME asks for. Where none has time, it is not even read (WMS 1.3.0, C.3.5). */
export function atRequestedTime(parameters: Parameters, layers: readonly Layer[]): readonly Layer[] {
  const text = layers.some(hasTime) ? parameters.optional('TIME') : undefined;
  if (text === undefined) return layers;
  const filter = parseTimeFilter(text);
  if (filter) return layers.map((layer) => filterByTime(layer, filter));
  throw new ParameterError(
    'TIME',
    `TIME is ${quoted(text)}, which is not a date of the calendar or a range from earlier to later. ${describeTimes(layers)}`,
    'InvalidDimensionValue',
  );
}

/** WMS 1.3.0, C.4.2 and C.4.3. Give it the layers that `atRequestedTime` has returned. */
export function warnOfTimeUsed(reply: FastifyReply, parameters: Parameters, layers: readonly Layer[]): void {
  const timed = layers.flatMap(imageryLayersOf).filter(hasTime);
  if (timed.length === 0) return;
  const text = parameters.optional('TIME');
  const filter = parseTimeFilter(text ?? 'default');
  if (!filter || !('asOf' in filter)) return;
  const used = new Set(timed.map((layer) => periodAsOf(periodsOf(layer), filter.asOf)));
  used.delete(firstDayOf(filter.asOf));
  const warnings = [...used].map(
    (period) => `99 ${text ? 'Nearest' : 'Default'} value used: time=${period} ISO8601`,
  );
  if (warnings.length > 0) reply.header('warning', warnings.join(', '));
}
