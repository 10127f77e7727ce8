export const CONVERT = 'Import it without --link, or convert it: gdal_translate -of COG in.tif out.tif';

export function linkRefusal(reason: string, wayOut: string = 'Import it without --link.'): Error {
  return new Error(`it cannot be linked, because ${reason}. ${wayOut}`);
}
