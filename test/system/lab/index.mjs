// The labs' harness; docs/labs.md describes it.
export { Box } from './box.mjs';
export { addForeignNetwork } from './foreign.mjs';
export { addHomeRouter, resolves, takeLease } from './internet.mjs';
export { addInternet, tunnelsOf } from './islands.mjs';
export { startHost } from './machine.mjs';
export { Mesh, newKey, OUTSIDE, wiredMesh } from './mesh.mjs';
export { CONFIG_FILE, Node } from './node.mjs';
export { CACHE, REPOSITORY } from './paths.mjs';
export { releasedProgram } from './release.mjs';
export { asWired, checkFits, example, exampleFile, radiosFor, scenarioMesh } from './scenario.mjs';
export { quote } from './shell.mjs';
export { enrol, init, OPERATOR_KEY, order } from './enrol.mjs';
export { ALL_CORES, bootVm } from './vm.mjs';
export { sleep, waitFor } from './wait.mjs';
export { addWire } from './wire.mjs';
export { layoutOf, plannedUplinks, simulatedUplinks, waitUntilSettled } from './uplinks.mjs';
export { radioStates, startPinging, waitForNextHops, waitForRoutesFrom } from './checks.mjs';
export { uninstall, WifiClient } from './wifi.mjs';
