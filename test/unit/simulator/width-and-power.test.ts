import { expect, test } from 'vitest';
import { secondsWithoutRoute, settled, siteOf, start, startingLate } from './sites.js';

const WIDE: any = { channels: [36, 40, 44, 48, 149, 153, 157, 161], widths: [20, 40, 80] };

test.each([
  ['refuses to join', 'refuses'],
  ['hears nothing', 'hears'],
])('a card that %s at 80 MHz ends up at 40, with all its channels', async (_, fault) => {
  const mesh = await start(siteOf(['gate/0 a/0 -55'], WIDE));
  mesh.host('a').cards[0].faults.widest[fault] = 40;
  await mesh.wait(1200);
  expect(mesh.node('a').radios[0]).toMatchObject({ width: 40, cell: mesh.node('gate').radios[0].cell });
  expect(mesh.lines).toContain('a: wlan0 will keep below 80 MHz for a while');
  expect(mesh.lines.filter((line) => line.includes('keep off channel'))).toEqual([]);
  expect(await secondsWithoutRoute(mesh, ['a'], 600)).toBe(0);
});

test('a weak newcomer joins a radio that is wide, which narrows for it', async () => {
  const mesh = await settled(startingLate(siteOf(['gate/0 a/0 -55', 'gate/0 late/0 -80'], WIDE), 'late'));
  expect(mesh.node('gate').radios[0].width).toBe(80);
  mesh.setPower('late', true);
  await mesh.wait(180);
  expect(mesh.stranded()).toEqual([]);
  expect(mesh.node('gate').radios[0].width).toBe(20);
});

test('a weak newcomer joins a radio that was turned down, which turns up for it', async () => {
  const lines = ['gate1/0 a/0 -50', 'gate2/0 b/0 -50', 'gate1/0 gate2/0 -76', 'gate1/0 late/0 -80'];
  const site = siteOf([...lines, 'gate1/1 gate2/1 -50'], { channels: [36, 149] });
  const mesh = await start(startingLate(site, 'late'), {
    set: ['interface.wlan0.channel=36', 'interface.wlan1.channel=149'],
  });
  await mesh.wait(600);
  expect(mesh.node('gate1').radios[0].power).toBeLessThan(13);
  mesh.setPower('late', true);
  await mesh.wait(300);
  expect(mesh.stranded()).toEqual([]);
  expect(mesh.node('gate1').radios[0].power).toBe(17);
});

test('a wide link that fades past its margin is narrowed, and its node is not lost for long', async () => {
  const mesh = await settled(siteOf(['gate/0 a/0 -66'], WIDE));
  expect(mesh.node('a').radios[0].width).toBe(80);
  mesh.setWeather([{ between: ['gate', 'a'], waves: [], dips: [{ at: mesh.seconds, lasts: 1800, dB: 14 }] }]);
  expect(await secondsWithoutRoute(mesh, ['a'], 900)).toBeLessThan(90);
  expect(mesh.node('a').radios[0].width).toBe(20);
  expect(mesh.stranded()).toEqual([]);
});
