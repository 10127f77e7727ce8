"""Prints, as JSON, what GDAL makes of user-defined systems: every method, with each parameter zero and left out.

Each is spelt as a proj string, in three dialects of WKT, and in the tags of a GeoTIFF in the folder given.
"""

import json
import sys

from osgeo import gdal, osr

gdal.PushErrorHandler('CPLQuietErrorHandler')
gdal.SetConfigOption('GDAL_PAM_ENABLED', 'NO')
FOLDER = sys.argv[1]

ORIGIN = 'lat_0=20 lon_0=10'
CONIC = f'{ORIGIN} lat_1=15 lat_2=35'
METHODS = [
    *[f'{name} {ORIGIN} k_0=0.999' for name in ('tmerc', 'stere', 'sterea', 'somerc')],
    *[f'{name} {ORIGIN}' for name in ('laea', 'aeqd', 'cass', 'poly', 'ortho', 'gnom')],
    *[f'{name} lon_0=10' for name in ('sinu', 'moll', 'eqearth', 'mill')],
    *[f'{name} {CONIC}' for name in ('lcc', 'aea', 'eqdc')],
    *[f'{name} lon_0=10 {scale}' for name in ('merc', 'cea') for scale in ('lat_ts=30', 'k_0=0.9', 'lat_ts=30 k_0=0.9')],
    f'lcc {ORIGIN} lat_1=20 k_0=0.999',
    f'lcc {CONIC} k_0=0.999',
    f'eqc {ORIGIN} lat_ts=30',
    'stere lat_0=90 lon_0=10 lat_ts=70',
    'stere lat_0=-90 lon_0=10 k_0=0.994',
    'laea lat_0=90 lon_0=10',
    'aeqd lat_0=90 lon_0=10',
    'omerc lat_0=20 lonc=10 alpha=40 gamma=30 k_0=0.999',
    'omerc lat_0=20 lonc=10 alpha=40 gamma=30 k_0=0.999 no_uoff',
    'utm zone=32 south',
]
FIGURES = ['datum=WGS84', 'R=6371000 units=us-ft']
PLACES = [(12, 23), (7, 14), (15, 31)]


def variants_of(method):
    name, *words = f'{method} x_0=300000 y_0=700000'.split()
    yield [name, *words]
    for index, word in enumerate(words):
        others = words[:index] + words[index + 1:]
        yield [name, *others]
        if '=' in word:
            yield [name, *others, word.split('=')[0] + '=0']


def points_of(text):
    """[longitude, latitude, x, y] on the system's own datum, or none if PROJ refuses it."""
    system = osr.SpatialReference()
    if not text or system.SetFromUserInput(text) != 0:
        return []
    base = system.CloneGeogCS()
    for each in (system, base):
        each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    try:
        project = osr.CoordinateTransformation(base, system)
        points = [[*place, *project.TransformPoint(*place)[:2]] for place in PLACES]
    except (TypeError, RuntimeError):
        return []
    return [point for point in points if abs(point[2]) < 1e30]


def spellings_of(text, path):
    system = osr.SpatialReference()
    system.SetFromUserInput(text)
    yield 'PROJ', text, text
    for dialect in ('WKT1_GDAL', 'WKT1_ESRI', 'WKT2_2019'):
        wkt = system.ExportToWkt([f'FORMAT={dialect}'])
        yield dialect, wkt, wkt
    gdal.GetDriverByName('GTiff').Create(path, 1, 1).SetSpatialRef(system)
    yield 'GeoTIFF', path, gdal.Open(path).GetProjection()


cases = []
texts = {' '.join(f'+{word}' for word in f"proj={' '.join(words)} {figure}".split())
         for method in METHODS for words in variants_of(method) for figure in FIGURES}
for index, text in enumerate(sorted(filter(points_of, texts))):
    for dialect, spelling, meaning in spellings_of(text, f'{FOLDER}/{index}.tif'):
        if points := points_of(meaning):
            cases.append(dict(text=text, dialect=dialect, spelling=spelling, points=points))
json.dump(cases, sys.stdout)
