"""Prints, as JSON, what GDAL makes of every EPSG code with a horizontal part."""

import json
import sys

from osgeo import gdal, osr

gdal.PushErrorHandler('CPLQuietErrorHandler')
gdal.SetConfigOption('OSR_USE_NON_DEPRECATED', 'NO')
DIALECTS = ['WKT1_GDAL', 'WKT1_ESRI', 'WKT2_2019']
SPELLED_EVERY = int(sys.argv[1])


def system_of(info):
    system = osr.SpatialReference()
    system.SetFromUserInput(f'{info.auth_name}:{info.code}')
    system.StripVertical()
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def points_of(system, info):
    """Places in the area of use: [longitude from Greenwich, latitude, x, y], on the system's own datum."""
    base = system.CloneGeogCS()
    base.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    meridian = float(base.GetAttrValue('PRIMEM', 1) or 0)
    degrees_per_unit = base.GetAngularUnits() / 0.017453292519943295
    project = osr.CoordinateTransformation(base, system)
    west, south, north = info.west_lon_degree, info.south_lat_degree, info.north_lat_degree
    width = (info.east_lon_degree - west) % 360 or 360
    for across, up in [(0.5, 0.5), (0.2, 0.15), (0.85, 0.8)]:
        longitude, latitude = (west + width * across + 180) % 360 - 180, south + (north - south) * up
        x, y, _ = project.TransformPoint((longitude - meridian) / degrees_per_unit, latitude / degrees_per_unit)
        if abs(x) < 1e30:
            yield [longitude, latitude, x, y]


def spellings_of(system):
    texts = [system.ExportToWkt([f'FORMAT={dialect}']) for dialect in DIALECTS]
    return {**dict(zip(DIALECTS, texts)), 'PROJ': system.ExportToProj4()}


systems, methods_seen = [], set()
for info in osr.GetCRSInfoListFromDatabase('EPSG') + osr.GetCRSInfoListFromDatabase('ESRI'):
    if info.auth_name == 'ESRI' and not (54000 < int(info.code) < 55000 or 102000 < int(info.code) < 102800):
        continue
    if info.type not in (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED) or not info.bbox_valid:
        continue
    code = int(info.code)
    system = system_of(info)
    try:
        points = list(points_of(system, info))
    except (TypeError, RuntimeError):
        points = []
    is_spelled = code % SPELLED_EVERY == 0 or info.projection_method not in methods_seen
    methods_seen.add(info.projection_method)
    systems.append(dict(
        code=code, method=info.projection_method, points=points,
        northingFirst=bool(system.EPSGTreatsAsLatLong() or system.EPSGTreatsAsNorthingEasting()),
        spellings=spellings_of(system) if is_spelled else {}))
json.dump(systems, sys.stdout)
