"""Calls every operation through zeep, as a generated client would, and prints the results as JSON.

Usage: zeep-client.py SERVICE_URL WSDL PNG. The picture is built by the classic recipe.
"""
import io
import json
import sys

import requests
import zeep
from lxml import etree
from PIL import Image
from zeep.helpers import serialize_object
from zeep.plugins import HistoryPlugin

url, wsdl, picture_path = sys.argv[1:]
session = requests.Session()
session.trust_env = False
transport = zeep.Transport(session=session)
history = HistoryPlugin()
client = zeep.Client(wsdl, transport=transport, plugins=[history])

# zeep forgives much, so each reply is also validated against the WSDL's own schema.
schema_element = etree.fromstring(transport.load(wsdl)).find('.//{http://www.w3.org/2001/XMLSchema}schema')
schema = etree.XMLSchema(etree.fromstring(etree.tostring(schema_element)))
is_first_edition = 'terraserver/' in schema_element.get('targetNamespace')
TOPO = 'Topo' if is_first_edition else 2
HIBBING = {'City': 'Hibbing', 'State': 'MN', 'Country': 'United States'}
UPPER_LEFT, LOWER_RIGHT = {'Lon': -93.0, 'Lat': 47.5}, {'Lon': -92.8, 'Lat': 47.4}


def call_landmarks(call):
    call('GetLandmarkTypes')
    rect = {'UpperLeft': UPPER_LEFT, 'LowerRight': LOWER_RIGHT}
    for name in 'CountOfLandmarkPointsByRect', 'GetLandmarkPointsByRect', 'CountOfLandmarkShapesByRect':
        call(name, rect=rect, types={'string': ['populated place']})


def call_terra(call):
    point = call('ConvertPlaceToLonLatPt', place=HIBBING)
    call('ConvertLonLatPtToNearestPlace', point=point)
    call('ConvertUtmPtToLonLatPt', utm=call('ConvertLonLatPtToUtmPt', point=point))
    call('GetPlaceFacts', place=HIBBING)
    call('GetPlaceList', placeName='Hibbing', MaxItems=3, imagePresence=True)
    rect = {'upperleft': UPPER_LEFT, 'lowerright': LOWER_RIGHT, 'ptype': 'CityTown'}
    call('CountPlacesInRect', **rect)
    call('GetPlaceListInRect', MaxItems=100, **rect)
    call('GetTheme', theme=TOPO)
    call('GetLatLonMetrics', point=point)
    level = {'theme': TOPO, 'scale': 'Scale32m'}
    display = {'displayPixWidth': 600, 'displayPixHeight': 400}
    tile_id = call('GetTileMetaFromLonLatPt', point=point, **level).Id
    call('GetTileMetaFromTileId', id=tile_id)
    call('GetAreaFromTileId', id=tile_id, **display)
    call('GetAreaFromRect', upperLeft=UPPER_LEFT, lowerRight=LOWER_RIGHT, **level)
    area = call('GetAreaFromPt', center=point, **level, **display)

    first, last = area.NorthWest.TileMeta.Id, area.SouthEast.TileMeta.Id
    mosaic = Image.new('RGB', (200 * (last.X - first.X + 1), 200 * (first.Y - last.Y + 1)))
    for x in range(first.X, last.X + 1):
        for y in range(last.Y, first.Y + 1):
            tile = call('GetTile', id={**serialize_object(first), 'X': x, 'Y': y})
            mosaic.paste(Image.open(io.BytesIO(tile), formats=['JPEG']), (200 * (x - first.X), 200 * (first.Y - y)))
    start, end = area.NorthWest.Offset, area.SouthEast.Offset
    crop = start.XOffset, start.YOffset, mosaic.width - 200 + end.XOffset, mosaic.height - 200 + end.YOffset
    mosaic.crop(crop).save(picture_path)


def try_binding(binding):
    service = client.create_service(binding.name.text, url)
    results = {}

    def call(name, **arguments):
        result = service[name](**arguments)
        schema.assertValid(etree.fromstring(etree.tostring(history.last_received['envelope'][0][0])))
        results[name] = len(result) if isinstance(result, bytes) else serialize_object(result)
        return result

    is_landmarks = 'GetLandmarkTypes' in binding.all()
    (call_landmarks if is_landmarks else call_terra)(call)
    try:
        off_the_earth = {'Lon': 0, 'Lat': 99}
        if is_landmarks:
            service.CountOfLandmarkPointsByRect(rect={'UpperLeft': off_the_earth, 'LowerRight': LOWER_RIGHT})
        else:
            service.ConvertLonLatPtToUtmPt(point=off_the_earth)
        fault = None
    except zeep.exceptions.Fault as error:
        fault = f'{error.code} {error.message}'
    return {'operations': sorted(binding.all()), 'results': results, 'fault': fault}


def try_plain_http(binding):
    service = client.create_service(binding.name.text, url)
    places = service.GetPlaceList(placeName='Hibbing', MaxItems='1', imagePresence='false').PlaceFacts
    return serialize_object({'places': places, 'theme': service.GetTheme(theme='Topo')})


report = {}
for binding in client.wsdl.bindings.values():
    name = binding.name.localname
    report[name] = try_binding(binding) if 'Soap' in name else try_plain_http(binding)
print(json.dumps(report, default=str))
