"""Uses a service as a QGIS user would: connects, takes layers from the browser, draws, identifies.

Reads {"folder", "jobs"} as JSON from standard input, and prints one result for each job.
"""

import json
import os
import sys

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDataSourceUri,
    QgsLayerItem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRaster,
    QgsRasterLayer,
    QgsRectangle,
    QgsSettings,
)
from qgis.PyQt.QtCore import QEventLoop, QSize
from qgis.PyQt.QtGui import QColor

request = json.load(sys.stdin)
folder = request["folder"]
app = QgsApplication([], False, folder)
app.initQgis()
# The items own their children, which Python must not see collected.
kept = []
logged = []
app.messageLog().messageReceived.connect(lambda message, tag, level: tag == "WMS" and logged.append(message))


def offered_uris(url):
    """What the browser panel offers for a connection, with the format and system that QGIS picks."""
    name = f"connection{len(kept)}"
    QgsSettings().setValue(f"qgis/connections-wms/{name}/url", url)
    # What the connection dialog saves by default: send all three DPI hints.
    QgsSettings().setValue(f"qgis/connections-wms/{name}/dpiMode", 7)
    provider = app.dataItemProviderRegistry().provider("WMS")
    connection = provider.createDataItem(f"wms:/{name}", None)
    items = connection.createChildren()
    kept.append((connection, items))
    for item in items:
        items.extend(item.children())
    return [item.uri() if isinstance(item, QgsLayerItem) else item.mimeUris()[0].uri
            for item in items if isinstance(item, QgsLayerItem) or item.hasDragEnabled()]


def open_layer(job):
    uri = QgsDataSourceUri()
    if "file" in job:
        return QgsRasterLayer(job["file"], "layer"), uri
    if "xyz" in job:
        uri.setParam("type", "xyz")
        uri.setParam("url", job["xyz"])
    else:
        for offered in offered_uris(job["url"]):
            uri = QgsDataSourceUri()
            uri.setEncodedUri(offered)
            if uri.params("layers") == [job["layer"]]:
                break
        else:
            raise LookupError(f"QGIS does not offer {job['layer']} at {job['url']}")
    for key, value in job.get("choose", {}).items():
        uri.removeParam(key)
        uri.setParam(key, value)
    layer = QgsRasterLayer(bytes(uri.encodedUri()).decode(), "layer", "wms")
    if not layer.isValid():
        raise ValueError(layer.error().summary())
    return layer, uri


def draw(layer, view, dpi, path):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(view["srs"]))
    settings.setOutputSize(QSize(view["width"], view["height"]))
    settings.setOutputDpi(dpi)
    settings.setExtent(QgsRectangle(*view["box"]))
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(path)
    app.processEvents()
    # QGIS widens the box until its pixels are square.
    return corners(settings.visibleExtent()), [error.message for error in job.errors()] + logged


def corners(rectangle):
    return [rectangle.xMinimum(), rectangle.yMinimum(), rectangle.xMaximum(), rectangle.yMaximum()]


def identify(layer, view):
    box = QgsRectangle(*view["box"])

    def ask(form):
        return layer.dataProvider().identify(box.center(), form, box, view["width"], view["height"]).results()

    features = [
        {
            "attributes": {name: str(feature[name]) for name in feature.fields().names()},
            "point": [feature.geometry().asPoint().x(), feature.geometry().asPoint().y()],
        }
        for stores in ask(QgsRaster.IdentifyFormatFeature).values()
        for store in stores
        for feature in store.features()
    ]
    return {
        "text": ask(QgsRaster.IdentifyFormatText)[0],
        "html": ask(QgsRaster.IdentifyFormatHtml)[0],
        "features": features,
    }


def save_legend(layer, path):
    fetcher = layer.dataProvider().getLegendGraphicFetcher(None)
    loop = QEventLoop()
    fetcher.finish.connect(lambda image: image.save(path))
    fetcher.finish.connect(loop.quit)
    fetcher.error.connect(loop.quit)
    fetcher.start()
    loop.exec_()


def run(index, job):
    logged.clear()
    layer, uri = open_layer(job)
    to_lon_lat = QgsCoordinateTransform(layer.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), QgsProject.instance())
    result = {
        "format": uri.param("format"),
        "lonLatBox": corners(to_lon_lat.transformBoundingBox(layer.extent())),
        "picture": os.path.join(folder, f"map{index}.png"),
    }
    result["box"], result["errors"] = draw(layer, job["view"], job.get("dpi", 96), result["picture"])
    if job.get("identify"):
        result["identified"] = identify(layer, job["view"])
    if job.get("legend"):
        result["legend"] = os.path.join(folder, f"legend{index}.png")
        save_legend(layer, result["legend"])
    return result


print(json.dumps({name: run(index, job) for index, (name, job) in enumerate(request["jobs"].items())}), flush=True)
# QGIS often crashes as Python takes it apart.
os._exit(0)
