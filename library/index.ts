// All that the package exports. Every later release must keep it working, so add to it only with care.
export type { ExportReport } from '../operations/export/export-types.js';
export type { ImportReport } from '../operations/import/import-types.js';
export type { TerrawmsError } from '../runtime/errors.js';
export { type DrawMapOptions, drawMap } from './draw-map.js';
export { type ExportLayersOptions, exportLayers } from './export-layers.js';
export { type ImportError, type ImportFilesOptions, importFiles } from './import-files.js';
export { terrawms as default } from './plugin.js';
export type { PluginOptions } from './plugin-options.js';
