"""Writes epsg-tables.ts from PROJ's copy of the EPSG dataset. Needs GDAL's Python bindings:

    python3 geo/systems/generate-epsg-tables.py /usr/share/proj/proj.db > geo/systems/epsg-tables.ts

test/interop/import-epsg.test.ts then checks every code against GDAL.
"""

import math
import re
import sqlite3
import sys
import textwrap
from collections import defaultdict

from osgeo import gdal, osr

gdal.PushErrorHandler('CPLQuietErrorHandler')
# A withdrawn code keeps its own definition, which is the one that files with that code were made in.
gdal.SetConfigOption('OSR_USE_NON_DEPRECATED', 'NO')
db = sqlite3.connect(sys.argv[1])

WGS84 = 6326
# NAD27's regions overlap so much as boxes that their stated accuracy would put them in the wrong order.
NAD27_SHIFTS = [1175, 1173, 1176, 1249, 1250, 1177, 15978, 7698, 1171, 1187, 1183, 1179, 1180, 1181, 1182, 1170, 1172]
# WGS 84, NAD83 and ETRS89 count as one. So does any other datum whose best shift, GDAL's choice, is next to none.
SAME_DATUMS = {WGS84, 6269, 6258}
NULL_SHIFT_METRES = 0.3
EXTRA_NAMES = {6265: ['Rome 1940'], 6277: ['OSGB 1936', 'OSGB36'], 6314: ['Potsdam'], 6312: ['Hermannskogel'],
               6152: ['NAD83 High Accuracy Regional Network', 'HARN'], 6299: ['ire65']}
# ESRI's own codes for the world's, the continents' and the states' grids, which often pass for EPSG's.
ESRI_CODES = "(p.code in (54004, 54008, 54009, 54030) or p.code between 102001 and 102469 or p.code between 102500 and 102799)"
PROJ4_PROJECTIONS = set('''longlat utm tmerc lcc aea merc stere sterea somerc omerc krovak laea cass poly nzmg eqc cea
    eqearth col_urban eqdc sinu moll robin labrd'''.split())


def rows(query, *values):
    return db.execute(query, values).fetchall()


def shift_rows():
    """Each Helmert transformation as position-vector parameters in metres, arc seconds and ppm."""
    factor = dict(rows("select code, conv_factor from unit_of_measure where auth_name = 'EPSG'"))
    for (code, source, target, method, accuracy, tx, ty, tz, t_unit, rx, ry, rz, r_unit, scale, s_unit,
         area, west, south, east, north) in rows("""
            select h.code, s.datum_code, t.datum_code, h.method_code, h.accuracy, tx, ty, tz, translation_uom_code,
              rx, ry, rz, rotation_uom_code, scale_difference, scale_difference_uom_code,
              e.name, west_lon, south_lat, east_lon, north_lat
            from helmert_transformation h
            join geodetic_crs s on s.auth_name = h.source_crs_auth_name and s.code = h.source_crs_code
            join geodetic_crs t on t.auth_name = h.target_crs_auth_name and t.code = h.target_crs_code
            join usage u on u.object_table_name = 'helmert_transformation' and u.object_auth_name = 'EPSG'
              and u.object_code = h.code
            join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
            where h.auth_name = 'EPSG' and not h.deprecated and h.method_code in (9603, 9606, 9607, 1031, 1032, 1033)
              and h.code not in (select superseded_code from supersession where same_source_target_crs
                and superseded_table_name = 'helmert_transformation' and replacement_table_name = superseded_table_name)
            order by h.code"""):
        parameters = [value * factor[t_unit] for value in (tx, ty, tz)]
        if rx is not None:
            sign = -1 if method in (9607, 1032) else 1
            parameters += [sign * math.degrees(value * factor[r_unit]) * 3600 + 0 for value in (rx, ry, rz)]
            parameters.append(scale * factor[s_unit] * 1e6)
        yield dict(code=code, source=source, target=target, accuracy=accuracy or 0, parameters=parameters,
                   box=(west, south, east + 360 * (east < west), north),
                   offshore=bool(re.search('offshore|GoM|North Sea', area)) and 'onshore' not in area)


def size(shift):
    west, south, east, north = shift['box']
    return (east - west) * (north - south)


def covers(a, b):
    return a[0] <= b[0] and a[1] <= b[1] and a[2] >= b[2] and a[3] >= b[3]


def in_order_of_preference(datum, shifts):
    if datum == 6267:
        return [next(shift for shift in shifts if shift['code'] == code) for code in NAD27_SHIFTS]
    shifts = [shift for shift in shifts if shift['target'] == WGS84] or shifts
    shifts = [shift for shift in shifts if not shift['offshore']] or shifts
    kept = []
    for shift in sorted(shifts, key=lambda shift: (shift['accuracy'] or 999, -size(shift))):
        if not any(covers(better['box'], shift['box']) for better in kept):
            kept.append(shift)
    return kept


def numbers(values):
    return ','.join(f'{round(value, 5) + 0:.10g}' for value in values)


def name_key(name):
    return re.sub('[^a-z0-9]', '', re.sub('^(d|gcs)_| ensemble$', '', name.lower()))


def system_of(authority, code):
    system = osr.SpatialReference()
    system.SetFromUserInput(f'{authority}:{code}')
    system.StripVertical()
    return system


def figure_of(system):
    meridian = float(system.GetAttrValue('PRIMEM', 1))
    return f'{system.GetSemiMajor():.11g},{system.GetSemiMinor():.11g},{meridian:.12g}'


def datum_lines():
    all_shifts = list(shift_rows())
    by_source = defaultdict(list)
    for shift in all_shifts:
        by_source[shift['source']].append(shift)
    datums = rows("""select d.code, d.name, abs(semi_major_axis - 6378137) < 1 and abs(inv_flattening - 298.257) < 0.001
        from geodetic_datum d join ellipsoid e on e.auth_name = ellipsoid_auth_name and e.code = ellipsoid_code
        where d.auth_name = 'EPSG' order by d.code""")
    to_wgs84 = lambda datum: [shift for shift in by_source[datum] if shift['target'] == WGS84]
    is_null = lambda shift: math.hypot(*shift['parameters'][:3]) < NULL_SHIFT_METRES
    same = SAME_DATUMS | {code for code, _, is_modern in datums if is_modern and to_wgs84(code)
                          and all(map(is_null, in_order_of_preference(code, to_wgs84(code))))}
    on_greenwich = rows("""select s.datum_code, t.datum_code from other_transformation o
        join geodetic_crs s on s.auth_name = 'EPSG' and s.code = o.source_crs_code
        join geodetic_crs t on t.auth_name = 'EPSG' and t.code = o.target_crs_code
        where o.auth_name = 'EPSG' and o.method_code = 9601 and not o.deprecated""")
    for code, name, _ in datums:
        systems = rows("""select code, name from geodetic_crs where auth_name = 'EPSG' and datum_code = ?
            and type = 'geographic 2D' order by deprecated, code""", code)
        if not systems:
            continue
        aliases = [alias for alias, in rows("""select alt_name from alias_name where table_name = 'geodetic_datum'
            and auth_name = 'EPSG' and code = ? and source in ('ESRI', 'EPSG')""", code)]
        short_name = systems[0][1]
        keys = sorted({name_key(alias) for alias in [name, *aliases, *EXTRA_NAMES.get(code, [])]} - {name_key(short_name), ''})
        usable = lambda datum: [shift for shift in by_source[datum] if shift['target'] in same]
        shifts = [shift for source, twin in on_greenwich if source == code for shift in usable(twin)] or usable(code)
        shift_text = '=' if code in same else ';'.join(
            f"{numbers(shift['box'])} {shift['accuracy']:g} {numbers(shift['parameters'])}"
            for shift in in_order_of_preference(code, shifts))
        yield f"{code}|{short_name}|{figure_of(system_of('EPSG', systems[0][0]))}|{' '.join(keys)}|{shift_text}"


def projection_of(system):
    """The system's proj string without what its datum implies, or None if proj4 cannot compute it."""
    words = dict((word[1:].split('=') + [None])[:2] for word in system.ExportToProj4().split())
    directions = {system.GetAxisOrientation(None, axis) for axis in (0, 1)}
    if words.get('proj') not in PROJ4_PROJECTIONS or (osr.OAO_West in directions and 'axis' not in words):
        return None
    if system.IsGeographic():
        degrees = round(math.degrees(system.GetAngularUnits()), 9)
        return 'longlat' + (f' degrees={degrees}' if degrees != 1 else '')
    dropped = {'proj', 'datum', 'ellps', 'pm', 'towgs84', 'nadgrids', 'wktext', 'no_defs', 'units', 'to_meter', 'rf'}
    if 'R' in words:
        words['a'] = words['b'] = words.pop('R')
    if 'a' not in words or words['a'] != words.get('b'):
        dropped |= {'a', 'b'}
    kept = {'k_0' if key == 'k' else key: value for key, value in words.items() if key not in dropped}
    if system.GetLinearUnits() != 1:
        kept['to_meter'] = system.GetLinearUnits()
    text = lambda value: value if re.match('[a-z]', str(value)) else f'{float(value):.12g}'
    return ' '.join([words['proj']] + [key if value is None else f'{key}={text(value)}' for key, value in kept.items()
                                       if value != '0' or key not in ('x_0', 'y_0', 'lat_0', 'lon_0')])


def candidates():
    """Each system with a horizontal part: its authority, code, datum and the code of its projection."""
    found = {code: ('EPSG', datum, None) for code, datum in rows(
        "select code, datum_code from geodetic_crs where auth_name = 'EPSG' and type like 'geographic%'")}
    for authority, code, base, conversion in rows(f"""
            select auth_name, code, geodetic_crs_code, iif(conversion_auth_name = 'EPSG', conversion_code, null)
            from projected_crs p where geodetic_crs_auth_name = 'EPSG'
            and (auth_name = 'EPSG' or (auth_name = 'ESRI' and {ESRI_CODES}))"""):
        if base in found:
            found[code] = (authority, found[base][1], conversion)
    for code, horizontal in rows("select code, horiz_crs_code from compound_crs where auth_name = 'EPSG'"):
        if horizontal in found:
            found[code] = found[horizontal]
    return [(code, *found[code]) for code in sorted(found)]


def area_of(system):
    """Rounded outward to whole degrees, with east carried on past 180."""
    area = system.GetAreaOfUse()
    if not area:
        return None
    east = area.east_lon_degree + 360 * (area.east_lon_degree < area.west_lon_degree)
    edges = math.floor(area.west_lon_degree), math.floor(area.south_lat_degree), math.ceil(east), math.ceil(area.north_lat_degree)
    return ','.join(map(str, edges))


def changes(values, start):
    """The (code, value) pairs at which the value differs from the one before."""
    for code, value in values:
        if value != start:
            yield code, value
        start = value


def wrap(words):
    return '\n'.join(textwrap.wrap(' '.join(words), 110, break_long_words=False, break_on_hyphens=False))


def main():
    datums = list(datum_lines())
    datum_codes = {int(line.split('|')[0]) for line in datums}
    codes_by_projection, datum_of, northing_first, users = defaultdict(list), {}, {}, {}
    codes_by_area = defaultdict(list)
    for code, authority, datum, conversion in candidates():
        system = system_of(authority, code)
        projection = datum in datum_codes and projection_of(system)
        if not projection:
            continue
        codes_by_projection[projection].append(str(code))
        datum_of[code] = datum
        if area := area_of(system):
            codes_by_area[area].append(str(code))
        northing_first[code] = bool(system.EPSGTreatsAsLatLong() or system.EPSGTreatsAsNorthingEasting())
        # GeoTIFF 1.0 lists these: the State Plane, UTM, Gauss-Kruger and national projections.
        if conversion and 10000 <= conversion < 20000 and ' a=' not in projection:
            users.setdefault(conversion, code)
    ellipsoids = rows("""select e.code, semi_major_axis * conv_factor,
        coalesce(semi_minor_axis, semi_major_axis * (1 - 1.0 / inv_flattening)) * conv_factor from ellipsoid e
        join unit_of_measure u on u.auth_name = 'EPSG' and u.code = uom_code where e.auth_name = 'EPSG'""")
    meridians = rows("""select d.prime_meridian_code, min(c.code) from geodetic_datum d join geodetic_crs c
        on c.datum_code = d.code and c.auth_name = 'EPSG' where d.auth_name = 'EPSG' and c.type = 'geographic 2D' group by 1""")
    units = rows("""select code, conv_factor, type from unit_of_measure
        where auth_name = 'EPSG' and type in ('length', 'angle') and conv_factor and code > 9000""")
    parts = [f'{code}:{a:.11g},{b:.11g}' for code, a, b in ellipsoids]
    parts += [f"{code}:{figure_of(system_of('EPSG', user)).split(',')[2]}" for code, user in meridians]
    parts += [f"{code}:{math.degrees(size) if kind == 'angle' else size:.12g}" for code, size, kind in units]
    version = rows("select value from metadata where key = 'EPSG.VERSION'")[0][0]
    newline = '\n'
    print(f"""// Written by generate-epsg-tables.py from the EPSG Geodetic Parameter Dataset {version}, which is owned by
// IOGP and used under its terms (https://epsg.org/terms-of-use.html), and from ESRI's projection engine database
// (Apache 2.0), both as PROJ ships them. Parameters are converted to proj's units and conventions.

/** "codes|projection": a proj string without its plus signs, its zeros and what the datum implies. */
export const SYSTEMS = `
{newline.join(f"{' '.join(codes)}|{projection}" for projection, codes in codes_by_projection.items())}`;

/** "west,south,east,north:codes": where systems are used. */
export const AREAS = `
{wrap(f"{area}:{','.join(codes)}" for area, codes in codes_by_area.items())}`;

/** "code:datum" for the first of each run of systems with one datum. */
export const DATUM_RUNS = `
{wrap(f"{code}:{datum}" for code, datum in changes(datum_of.items(), None))}`;

/** The codes at which the axis order changes, starting from easting or longitude first. */
export const AXIS_ORDER_CHANGES = `
{wrap(str(code) for code, _ in changes(northing_first.items(), False))}`;

/** "projection:system": for each projection with a code of its own, a system that uses it. */
export const PROJECTION_USERS = `
{wrap(f"{conversion}:{code}" for conversion, code in sorted(users.items()))}`;

/** "code:numbers": an ellipsoid's axes, a prime meridian's longitude, or the metres or degrees in a unit. */
export const PARTS = `
{wrap(parts)}`;

/**
 * "code|name|axes and prime meridian|other names|shifts". The shifts are "=" for a datum that counts
 * as WGS 84, and otherwise "west,south,east,north accuracy parameters" for each region, best first.
 */
export const DATUMS = `
{newline.join(datums)}`;""")


main()
