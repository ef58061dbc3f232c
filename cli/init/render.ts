import { formatValue } from '../../agent/config/ini.js';
import type { Answers } from './questions.js';

export function renderConfig(answers: Answers, identity?: Record<string, string>): string {
  const { wifi = [], wifiName, wifiPassphrase, guests = true, ...rest } = answers;
  const { name, gateway, role, description, location, placement, gain, lan, wired = [], routing, ...mesh } = rest;
  const house = { name: wifiName, passphrase: wifiPassphrase, public: guests ? 'yes' : 'no' };
  const antennas = [...(gain ?? [])].filter(([radio]) => radio !== '' && !wifi.includes(radio));
  return [
    '; Made by "rooftop init". After a change, run "systemctl reload rooftop".',
    '; Every wireless interface is a radio. "man rooftop" leads to the other settings.',
    ...section('node', {
      name,
      gateway: gateway ? 'yes' : 'no',
      role,
      description,
      location,
      placement,
      gain: gain?.get('')?.toString(),
    }),
    ...section(
      'mesh',
      { ...mesh, invitation: undefined },
      `The same on every node of the network.${identity ? '' : ' Whoever has the key can join.'}`,
    ),
    ...(identity ? section('identity', identity, "This node's own. Never copy it to another.") : []),
    ...section('firewall', { policy: 'closed' }, "Keeps houses out of each other, and out of a gateway's own network."),
    ...(routing ? section('modules', { routing }) : []),
    ...antennas.flatMap(([radio, dBi]) =>
      section(`interface.${radio}`, dBi === null ? { type: 'ignore' } : { gain: `${dBi}` }),
    ),
    ...wifi.flatMap((radio) => section(`interface.${radio}`, { type: 'access', gain: gain?.get(radio)?.toString() })),
    ...(wifi.length > 0 ? section('wifi', house, 'Wi-Fi for the house. "rooftop wifi" shows its QR code.') : []),
    ...(lan ? section(`interface.${lan}`, { type: 'lan' }, "The house's own network.") : []),
    ...wired.flatMap((port) => section(`interface.${port}`, { type: 'wired' }, 'A cable to other nodes.')),
    '',
  ].join('\n');
}

function section(header: string, values: Record<string, string | undefined>, comment?: string): string[] {
  const lines = Object.entries(values).flatMap(([key, value]) => (value ? [`${key} = ${formatValue(value)}`] : []));
  return ['', ...(comment ? [`; ${comment}`] : []), `[${header}]`, ...lines];
}
