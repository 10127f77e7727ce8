// The same control points, [column, row, longitude, latitude] in NAD83, as each program writes them for image.tif.
const doubles = (values) => values.map((value) => `<Double>${value}</Double>`).join('');
const minutes = (degrees, letters) =>
  `${Math.trunc(Math.abs(degrees))},${(Math.abs(degrees) % 1) * 60},${letters[Number(degrees < 0)]}`;

export const NAD83_WKT =
  'GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';

export function esriAuxXml(links) {
  return (
    '<PAMDataset><Metadata domain="xml:ESRI" format="xml"><GeodataXform xsi:type="typens:PolynomialXform">' +
    `<SpatialReference><WKT>${NAD83_WKT}</WKT></SpatialReference>` +
    `<SourceGCPs>${doubles(links.flatMap((link) => link.slice(0, 2)))}</SourceGCPs>` +
    `<TargetGCPs>${doubles(links.flatMap((link) => link.slice(2)))}</TargetGCPs></GeodataXform></Metadata></PAMDataset>`
  );
}

export function oziMap(points, projection = 'Latitude/Longitude', setup = ',,,,,,,,,', datum = 'NAD83') {
  return [
    ...[
      'OziExplorer Map Data File Version 2.2',
      'Sheet',
      'image.tif',
      '1 ,Map Code,',
      `${datum},WGS 84, 0.0, 0.0,WGS 84`,
    ],
    ...[
      'Reserved 1',
      'Reserved 2',
      'Magnetic Variation,,,E',
      `Map Projection,${projection},PolyCal,No,AutoCalOnly,No,BSBUseWPX,No`,
    ],
    ...points.map(
      ([column, row, x, y], index) =>
        `Point0${index + 1},xy,${column},${row},in, deg,${minutes(y, 'NS')},${minutes(x, 'EW')}, grid,   ,   ,   ,N`,
    ),
    'Point30,xy,     ,     ,in, deg,    ,        ,N,    ,        ,W, grid,   ,           ,           ,N',
    `Projection Setup,${setup}`,
    ...points.slice(0, 4).map(([, , x, y], index) => `MMPLL,${index + 1},${x},${y}`),
  ].join('\r\n');
}

export function mapInfoTab(points, system = '1, 74', units = 'degree') {
  const lines = points
    .map(([column, row, x, y]) => `  (${x},${y}) (${column},${row}) Label "Pt"`)
    .join(',\n');
  return `!table\n!version 300\n\nDefinition Table\n  File "image.tif"\n  Type "RASTER"\n${lines}\n  CoordSys Earth Projection ${system}\n  Units "${units}"\n`;
}

export function sidecarsOf(points) {
  const gcps = points.map(
    ([column, row, x, y]) => `<GCP Id="" Pixel="${column}" Line="${row}" X="${x}" Y="${y}"/>`,
  );
  const rows = points.map(([column, row, x, y]) => `${x},${y},${column},${-row},1,0,0,0`);
  return {
    GDAL: {
      'image.tif.aux.xml': `<PAMDataset><GCPList Projection="EPSG:4269">${gcps.join('')}</GCPList></PAMDataset>`,
    },
    ArcGIS: { 'image.tif.aux.xml': esriAuxXml(points.map(([column, row, x, y]) => [column, -row, x, y])) },
    QGIS: {
      'image.tif.points': [
        `#CRS: ${NAD83_WKT}`,
        'mapX,mapY,sourceX,sourceY,enable,dX,dY,residual',
        ...rows,
        '9,9,9,-9,0,0,0,0',
      ].join('\n'),
    },
    MapInfo: { 'image.tab': mapInfoTab(points) },
    OziExplorer: { 'image.map': oziMap(points) },
  };
}
