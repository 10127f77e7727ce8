"""Reads a server with OWSLib. Arguments: its address, a folder for pictures, and JSON with views and a tile."""

import json
import os
import sys

from owslib.util import ServiceException
from owslib.wms import WebMapService
from owslib.wmts import WebMapTileService

url, folder, request = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])


def saved(name, response):
    path = os.path.join(folder, name)
    with open(path, "wb") as file:
        file.write(response.read())
    return path


def map_of(view):
    size = (view["width"], view["height"])
    return {"layers": ["DOQ"], "srs": view["srs"], "bbox": view["box"], "size": size, "format": "image/png"}


def refusal(ask):
    try:
        ask()
    except ServiceException as error:
        return str(error)
    return None


def use_wms(version):
    wms = WebMapService(f"{url}/wms", version=version)
    layer = wms["DOQ"]
    first_map = map_of(request["views"][0])
    return {
        "title": wms.identification.title,
        "provider": wms.provider.name,
        "layers": list(wms.contents),
        "members": [member.name for member in wms["Photos"].children],
        "attribution": wms["Photos"].attribution["title"],
        "box": layer.boundingBox,
        "lonLatBox": layer.boundingBoxWGS84,
        "styles": layer.styles,
        "pictures": [
            saved(f"{version}-{index}.png", wms.getmap(**map_of(view))) for index, view in enumerate(request["views"])
        ],
        "posted": saved(f"{version}-post.png", wms.getmap(**first_map, method="Post")),
        "info": json.load(wms.getfeatureinfo(**first_map, info_format="application/json", xy=(10, 20))),
        "refusal": refusal(lambda: wms.getmap(**first_map, styles=["Plaid"])),
    }


def use_wmts():
    wmts = WebMapTileService(f"{url}/wmts")
    zoom, column, row = request["tile"]
    tile = {"layer": "DOQ", "tilematrix": str(zoom), "row": row, "column": column}
    limits = wmts["DOQ"].tilematrixsetlinks["WebMercatorQuad"].tilematrixlimits[str(zoom)]
    matrix = wmts.tilematrixsets["WebMercatorQuad"].tilematrix[str(zoom)]
    return {
        "limits": [limits.mintilecol, limits.mintilerow, limits.maxtilecol, limits.maxtilerow],
        "matrix": [*matrix.topleftcorner, matrix.scaledenominator, matrix.tilewidth],
        "picture": saved("tile.png", wmts.gettile(**tile)),
        "restUrl": wmts.buildTileResource(**tile, tilematrixset="WebMercatorQuad"),
    }


print(json.dumps({"1.1.1": use_wms("1.1.1"), "1.3.0": use_wms("1.3.0"), "wmts": use_wmts()}))
