import t from 'tap';
import { captureDateOf } from '../../sources/dates/capture-date.js';
import { diskInput } from '../../sources/inputs/input.js';

const dateOf = (path, metadata = {}) =>
  captureDateOf(diskInput(`/a/b/c/${path}`), new Map(Object.entries(metadata)));

function testAll(title, dates) {
  t.test(title, async (t) => {
    for (const [path, date] of Object.entries(dates)) t.equal(dateOf(path)?.date, date, path);
  });
}

testAll("the names of agencies' and vendors' products", {
  'm_4709963_se_14_060_20200831_20201104.tif': '2020-08-31',
  'm_3610332_se_13_060_20200903-downsampled.tif': '2020-09-03',
  'ortho_1-1_1n_s_mn137_2019_1.sid': '2019',
  'LC08_L2SP_044034_20200815_20200919_02_T1_SR_B4.TIF': '2020-08-15',
  'LT05_L2SP_044034_19950610_20200912_02_T1_SR_B{3,2,1}.TIF': '1995-06-10',
  'T10SEG_20200815T184919_TCI_10m.jp2': '2020-08-15',
  '20200831_153012_1003_3B_Visual.tif': '2020-08-31',
  '20AUG31153012-M2AS-013456789010_01_P001.TIF': '2020-08-31',
  'DJI_20200831153012_0001.tif': '2020-08-31',
  'MN_Hibbing_20190415_TM_geo.tif': '2019-04-15',
  'MN_Hibbing_504213_1957_24000_geo.tif': '1957',
  '75-2021-0645-6865-LA93-0M20-E080.jp2': '2021',
  'swissimage-dop10_2019_2600-1200_0.1_2056.tif': '2019',
  'dop20rgbi_32_500_5600_1_nw_2021.tif': '2021',
  'santa_monica_2020_12.tif': '2020',
});

testAll('the spellings that people use', {
  'field 2021-06-03.tif': '2021-06-03',
  'field_2021_06_03.tif': '2021-06-03',
  'field.2021.06.03.tif': '2021-06-03',
  'ortho20210603.tif': '2021-06-03',
  '19570603.tif': '1957-06-03',
  'quarry 3 June 2021.tif': '2021-06-03',
  'quarry_03JUN2021.tif': '2021-06-03',
  'quarry Sept 3, 2021.tif': '2021-09-03',
  'quarry_June_2021.tif': '2021-06',
  'ortho_2021-06.tif': '2021-06',
  'Ortho2021.tif': '2021',
  'ortho_2019_0012.tif': '2019',
  '2019_tile_1234.tif': '2019',
  'Cass_2019_NAD83_2011.tif': '2019',
  'ortho_08312020.tif': '2020-08-31',
  'ortho_03042020.tif': '2020',
  'site 31.08.2020.tif': '2020-08-31',
  'site 8-31-2020.tif': '2020-08-31',
  'site 04-04-2020.tif': '2020-04-04',
  'site 03-04-2020.tif': '2020',
  'field 2021-02-30.tif': '2021',
});

testAll('numbers that are not dates', {
  'tile_19500610.tif': undefined,
  '1985.tif': undefined,
  'n2010e1995.tif': undefined,
  'tile_2010_6405.tif': undefined,
  'change_2016_to_2020.tif': undefined,
  'ortho_2048.tif': undefined,
  'plan_2999-01-01.tif': undefined,
  'o41078a1.tif': undefined,
  'grammar_12.tif': undefined,
  'Cass_2010_6405.tif': undefined,
  'tile_2001.tif': undefined,
  'IMG_2019.jpg': undefined,
  'TQ2015.tif': undefined,
  'ortho_2000px.tif': undefined,
  'scale_1_2000.tif': undefined,
});

testAll('a near folder gives the date, unless the name is sure of another', {
  'ortho/2018/a.tif': '2018',
  'ortho/2018/county/tiff/a.tif': '2018',
  '2018/x/county/tiff/a.tif': undefined,
  'backup 2023/NAIP2018/a.tif': '2018',
  'flights/2018-06-15/a.tif': '2018-06-15',
  '2018/06/15/a.tif': '2018-06-15',
  '2018/06/a.tif': '2018-06',
  '2018/45/a.tif': '2018',
  '2019/NAD83(2011)/a.tif': '2019',
  'ortho_2018.zip/a.tif': '2018',
  '2018/a_20180615.tif': '2018-06-15',
  '2018/tile_20101205.tif': '2018',
  '2018/block_1998.tif': '2018',
  '2023/m_4709963_se_14_1_20200831.tif': '2020-08-31',
});

t.test('metadata counts first, and each date says where it is from', async (t) => {
  t.match(dateOf('2018/a.tif'), { note: /^Took the date 2018 from the folder "2018"; --date/ });
  t.match(dateOf('a 03-04-2020.tif'), {
    note: /2020 from the file's name, whose day and month could be either/,
  });
  for (const [name, value, date] of [
    ['ACQUISITIONDATETIME', '2020-08-31 15:30:12', '2020-08-31'],
    ['EXIF_DATETIMEORIGINAL', '2020:08:31 15:30:12', '2020-08-31'],
    ['ACQUISITION_DATE', '19950610', '1995-06-10'],
    ['ACQUISITION_DATE', '19950610 10:00', '1995-06-10'],
    ['FLIGHT_DATE', '08/31/2020', '2020-08-31'],
    ['FLIGHT_DATE', '08/03/2020', '2020'],
  ])
    t.has(dateOf('2018/a 2019-01-01.tif', { [name]: value }), { date }, value);
  t.equal(dateOf('a.tif', { TIFFTAG_DATETIME: '2020:08:31 15:30:12' }), undefined);
  t.equal(dateOf('a 2020-08-03.tif', { FLIGHT_DATE: '08/03/2020' }).date, '2020-08-03');
});
