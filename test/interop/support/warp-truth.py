"""Draws rasters with GDAL's warper. Reads a JSON list of jobs, and prints the views that it drew of each.

A job has a `path` and a `folder` for the pictures (raw RGBA), and may have `srs`, `bands`, `nodata`, `stretch`
and `alphaGain`.
"""

import json
import sys

import numpy
from osgeo import gdal, osr

gdal.UseExceptions()
MAX_SIDE = 256
MIN_SIDE = 48


def colours_of(source, job):
    """Red, green and blue as a GIS would show them, and the samples that they came from."""
    by_role = {source.GetRasterBand(n).GetColorInterpretation(): n for n in range(1, source.RasterCount + 1)}
    tagged = [by_role.get(role) for role in (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand)]
    numbers = job.get('bands') or (tagged if all(tagged) else [1, 2, 3] if source.RasterCount >= 3 else [1, 1, 1])
    bands = [source.GetRasterBand(number) for number in numbers]
    samples = numpy.array([band.ReadAsArray() for band in bands])
    table = bands[0].GetColorTable()
    if table:
        entries = numpy.array([table.GetColorEntry(index)[:3] for index in range(table.GetCount())])
        return entries[samples[0]].transpose(2, 0, 1), samples, bands
    stretch = job.get('stretch', dict(low=0, high=255))
    colours = ((samples.astype(float) - stretch['low']) * 255 / (stretch['high'] - stretch['low'])).clip(0, 255).round()
    is_inverted = source.GetMetadataItem('MINISWHITE', 'IMAGE_STRUCTURE')
    return (255 - colours if is_inverted else colours), samples, bands


def as_rgba(job):
    source = gdal.Open(job['path'])
    colours, samples, bands = colours_of(source, job)
    alpha = numpy.max([band.GetMaskBand().ReadAsArray() for band in bands], axis=0)
    alpha *= job.get('alphaGain', 1)
    if 'bands' in job:
        alpha[:] = 255
    if 'nodata' in job:
        alpha[(samples == job['nodata']).all(axis=0)] = 0
    rgba = gdal.GetDriverByName('MEM').Create('', source.RasterXSize, source.RasterYSize, 4, gdal.GDT_Float32)
    rgba.SetGeoTransform(source.GetGeoTransform())
    system = source.GetSpatialRef()
    if 'srs' in job:
        system = osr.SpatialReference()
        system.SetFromUserInput(job['srs'])
    rgba.SetProjection(system.ExportToWkt())
    # Premultiplied, as four plain bands: with an alpha band, GDAL zooms out by sampling it, not averaging it.
    for number, plane in enumerate([*(colours * (alpha / 255)), alpha], 1):
        rgba.GetRasterBand(number).WriteArray(plane)
    shown = samples[:, alpha > 0]
    return rgba, numpy.percentile(shown, [2, 98]).tolist() if shown.size else None


def views_of(rgba, srs):
    """The whole image with a margin, then the middle of a large one at its own resolution."""
    whole = gdal.Warp('', rgba, format='VRT', dstSRS=srs)
    west, size, _, north, _, _ = whole.GetGeoTransform()
    width, height = whole.RasterXSize * size, whole.RasterYSize * size
    x, y = west + width / 2, north - height / 2
    pixels = max(whole.RasterXSize, whole.RasterYSize)
    margin = 1 if width > 300 and srs == 'EPSG:4326' else 1.1
    step = max(width, height) * margin / min(max(pixels, MIN_SIDE), MAX_SIDE)
    views = [(width * margin, height * margin, step)] + [(size * MAX_SIDE, size * MAX_SIDE, size)] * (pixels > 1.5 * MAX_SIDE)
    for across, down, step in views:
        across, down = min(across, width * margin), min(down, height * margin)
        yield dict(box=[x - across / 2, y - down / 2, x + across / 2, y + down / 2], srs=srs,
                   width=round(across / step), height=round(down / step))


def draw(job):
    rgba, percentiles = as_rgba(job)
    is_wide = rgba.GetSpatialRef().IsGeographic() or rgba.GetGeoTransform()[1] * rgba.RasterXSize > 5e6
    views = list(views_of(rgba, 'EPSG:4326' if is_wide else 'EPSG:3857'))
    for index, view in enumerate(views):
        warped = gdal.Warp('', rgba, format='MEM', dstSRS=view['srs'], outputBounds=view['box'], width=view['width'],
                           height=view['height'], resampleAlg='bilinear', errorThreshold=0.01).ReadAsArray()
        warped[:3] *= 255 / warped[3].clip(1)
        view['path'] = f"{job['folder']}/{index}.rgba"
        warped.clip(0, 255).round().astype('uint8').transpose(1, 2, 0).tofile(view['path'])
    return dict(views=views, percentiles=percentiles)


json.dump([draw(job) for job in json.load(sys.stdin)], sys.stdout)
