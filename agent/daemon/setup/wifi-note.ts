/** It is in `run_dir` once this boot has had its set-up Wi-Fi, or has found that it needs none. */
export const WIFI_FILE = 'setup-wifi.json';

export interface WifiNote {
  /** The radio that carries it now. */
  radio: string | null;
}
