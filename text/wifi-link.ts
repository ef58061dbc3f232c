export interface WifiLogin {
  name: string;
  passphrase: string;
}

/** What a QR code holds for a phone's camera to join a network. `WPA` stands for WPA2 and WPA3 alike. */
export function wifiLink({ name, passphrase }: WifiLogin): string {
  const escaped = (text: string): string => text.replace(/[\\;,:"]/g, '\\$&');
  return `WIFI:T:WPA;S:${escaped(name)};P:${escaped(passphrase)};;`;
}
