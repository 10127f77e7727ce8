import { EXPORT_RULES } from '../operations/export/export-rules.js';
import type { ExportOptions, ExportReport } from '../operations/export/export-types.js';
import { checkOptions } from '../runtime/option-rules.js';
import type { CallOptions } from './call-options.js';
import { CALL_RULES, runCall } from './run-call.js';

export interface ExportLayersOptions extends CallOptions, ExportOptions {}

const RULES = { ...CALL_RULES, ...EXPORT_RULES };

/** Writes layers into one file for use with no network, as `terrawms export` does. */
export async function exportLayers(options: ExportLayersOptions): Promise<ExportReport> {
  const checked = checkOptions<ExportLayersOptions>(options, RULES, ['store', 'layers', 'output']);
  const operation = await import('../operations/export/export-layers.js');
  return runCall(checked, (call) => operation.exportLayers(checked, call));
}
