import { expect, test } from 'vitest';
import { limitsIn } from '../../../simulator/law/regdb.js';
import { refusal, rooftop, save } from '../config/helpers.js';

const DATABASE = 'simulator/law/regulatory.db';
const SURVEY = `site,latitude,longitude,gateway,band,gain,bearing,beam width,radar
mas,41.90,2.20,yes,5,16,45,120,
ermita,41.90,2.22,,5,23,270,10,
moli,41.92,2.20,,5,23,180,10,no
`;

test('wireless-regdb is read as iw shows it', () => {
  const summary = (country) =>
    Object.values(limitsIn(country, [36, 100, 120, 149], DATABASE)!).map(
      ({ eirp, radar, indoor }) => `${eirp}${radar ? ' radar' : ''}${indoor ? ' indoor' : ''}`,
    );
  expect(summary('DE')).toEqual(['23 indoor', '26 radar', '26 radar', '13']);
  expect(summary('AU')).toEqual(['23 indoor', '26 radar', '36']);
  expect(summary('NZ')).toEqual(['30', '27 radar', '27 radar', '36']);
  expect(limitsIn('AQ', [36], DATABASE)).toBeNull();
  expect(refusal(() => limitsIn('DE', [36], save('regulatory.db', 'RGDB')))).toMatch(/wireless-regdb again/);
});

test('a survey keeps to the rules of its country, and says whom they leave out', () => {
  const { stdout } = rooftop(['sim', save('s.csv', SURVEY), '--json', '--set', 'mesh.country=ES']);
  const { nodes, problems, advice } = JSON.parse(stdout);
  expect(nodes.map(({ radios: [{ channel, power }] }) => [channel >= 100 && channel <= 144, power])).toEqual([
    [true, 10],
    [true, 3],
    [false, undefined],
  ]);
  expect(problems).toEqual([expect.stringMatching(/No lawful plan connects moli.* cards that detect radar/)]);
  expect(advice.weakestLinks).toMatchObject([{ from: 'ermita/wlan0', signal: -80 }]);
});

test('without a country it warns that no limits apply', () => {
  expect(rooftop(['sim', save('s.csv', SURVEY), '--seconds', '1']).stderr).toMatch(/no limits .* mesh.country/);
});
