"""Reads a layer with time through QGIS's temporal controller and through OWSLib.

Reads {"url", "folder", "view"} as JSON from standard input, and prints what each client saw.
"""

import json
import os
import sys

from owslib.wms import WebMapService
from owslib.wmts import WebMapTileService
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsInterval,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRasterLayer,
    QgsRectangle,
    QgsSettings,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QSize, Qt

request = json.load(sys.stdin)
url, folder, view = request["url"], request["folder"], request["view"]
app = QgsApplication([], False, folder)
app.initQgis()
kept = []


def draw(layer, name, date_range=None):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(view["srs"]))
    settings.setOutputSize(QSize(view["width"], view["height"]))
    settings.setExtent(QgsRectangle(*view["box"]))
    if date_range:
        settings.setIsTemporal(True)
        settings.setTemporalRange(date_range)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    path = os.path.join(folder, f"{name}.png")
    job.renderedImage().save(path)
    return path


def use_qgis(version):
    name = f"v{version}"
    QgsSettings().setValue(f"qgis/connections-wms/{name}/url", f"{url}/wms?VERSION={version}")
    connection = app.dataItemProviderRegistry().provider("WMS").createDataItem(f"wms:/{name}", None)
    items = connection.createChildren()
    kept.append((connection, items))
    for item in items:
        items.extend(item.children())
    uri = next(item.uri() for item in items if item.name() == "DOQ")
    layer = QgsRasterLayer(uri.replace("EPSG:4326", view["srs"]), "DOQ", "wms")
    available = layer.dataProvider().temporalCapabilities().availableTemporalRange()
    # As docs/time.md says: the full range, one year longer, with a step of one year.
    controller = QgsTemporalNavigationObject()
    controller.setTemporalExtents(QgsDateTimeRange(available.begin(), available.end().addYears(1)))
    controller.setFrameDuration(QgsInterval(1, QgsUnitTypes.TemporalYears))
    frames = [controller.dateTimeRangeForFrameNumber(frame) for frame in range(controller.totalFrameCount())]
    return {
        "range": [end.toString(Qt.ISODate)[:10] for end in (available.begin(), available.end())],
        "off": draw(layer, f"{name}-off"),
        "frames": {frame.begin().date().year(): draw(layer, f"{name}-{index}", frame) for index, frame in enumerate(frames)},
    }


def use_owslib(version):
    wms = WebMapService(f"{url}/wms", version=version)
    layer = wms["DOQ"]
    size = (view["width"], view["height"])
    path = os.path.join(folder, f"owslib-{version}.png")
    with open(path, "wb") as file:
        first = layer.timepositions[0]
        file.write(wms.getmap(layers=["DOQ"], srs=view["srs"], bbox=view["box"], size=size, format="image/png", time=first).read())
    return {"times": layer.timepositions, "default": layer.defaulttimeposition, "first": path}


versions = ["1.1.1", "1.3.0"]
results = {version: {"qgis": use_qgis(version), "owslib": use_owslib(version)} for version in versions}
print(json.dumps({**results, "wmtsLayers": list(WebMapTileService(f"{url}/wmts").contents)}), flush=True)
# QGIS often crashes as Python takes it apart.
os._exit(0)
