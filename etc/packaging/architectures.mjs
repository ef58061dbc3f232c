/** Node.js for amd64, and the files of each library that it loads. */
const LINUX_64 = {
  platform: 'linux-64',
  packages: [
    {
      pin: 'nodejs=26.10.0=ha5cdc1e_0',
      sha256: 'ea1ae98c7352198d6d6a4027f4a60d2b634e05d5fd6f0b97e72fc6c16712b2c7',
      files: ['bin/node', 'lib/libnode.so.147'],
    },
    {
      pin: 'libabseil=20260526.0=cxx17_h0dc7533_3',
      sha256: '24708450d80f4d542fc357c941909446e0b6caffb8baca478a0da1f74820e688',
      files: `base city debugging_internal hash hashtablez_sampler int128 kernel_timeout_internal
        malloc_internal raw_hash_set raw_logging_internal spinlock_wait stacktrace str_format_internal
        strings strings_internal synchronization throw_delegate time time_zone tracing_internal`
        .split(/\s+/)
        .map((name) => `lib/libabsl_${name}.so.2605.0.0`),
    },
    {
      pin: 'libzlib=1.3.2=h25fd6f3_3',
      sha256: 'eb8a0db0aa570124f7d2a93d7c7f596e3390df5e047818d873baad32985fc736',
      files: ['lib/libz.so.1'],
    },
    {
      pin: 'libuv=1.52.1=h280c20c_1',
      sha256: '67761d0206f84140047a367eaf9befe03a7e157a29ee25aee0047b40801cc6b6',
      files: ['lib/libuv.so.1'],
    },
    {
      pin: 'libbrotlidec=1.2.1=ha411449_0',
      sha256: '4b4bda6f70ad511bdff95fdd958dca74b6e0534ae335ddcb1d8c6569774d2429',
      files: ['lib/libbrotlidec.so.1'],
    },
    {
      pin: 'libbrotlienc=1.2.1=h018ffa1_0',
      sha256: '61974cf9bb07115ed6725dacf83d0d985443d78dd123cc4f2758856fda5376ec',
      files: ['lib/libbrotlienc.so.1'],
    },
    {
      pin: 'c-ares=1.34.8=hebe6cf0_2',
      sha256: '9c37cc233238adf366ea75b0e845662a5be07ceadf62e458183516369340274b',
      files: ['lib/libcares.so.2'],
    },
    {
      pin: 'libnghttp2=1.68.1=h74cf4be_1',
      sha256: '11a2f54a6f391e25738bce0023e6ef499600147bbcf21c1fa69d2e251b03cc6a',
      files: ['lib/libnghttp2.so.14'],
    },
    {
      pin: 'libsqlite=3.54.1=h13e7031_0',
      sha256: '07b3c98282022f05781122d073f84e944bfb4299946e8457ece3ce6c384ff78e',
      files: ['lib/libsqlite3.so.0'],
    },
    {
      pin: 'zstd=1.5.7=hb78ec9c_7',
      sha256: '47d682b9f6d6ec9eb1a6e6c3e75ea6273e899e78fb7fc59f81d39745009fbc60',
      files: ['lib/libzstd.so.1'],
    },
    {
      pin: 'openssl=3.6.5=h781a0a9_0',
      sha256: '9c1533f1cf784f0e250919c0c9762d0b0e6bc727a79290ffb7cea1ceca1d038c',
      files: ['lib/libcrypto.so.3', 'lib/libssl.so.3'],
    },
    {
      pin: 'icu=78.3=py310h44b86e0_2',
      sha256: '9f07834f0c546ab14d885ce0366285f61f44e326c0edd1fc63b8294e113ae432',
      files: ['lib/libicui18n.so.78', 'lib/libicuuc.so.78', 'lib/libicudata.so.78'],
    },
    {
      pin: 'libstdcxx=16.2.0=h934c35e_7',
      sha256: 'fa7018298629fc429971fffd6ecba3d27a7b02e4e890d6a93ea01ffebe8cb745',
      files: ['lib/libstdc++.so.6'],
    },
    {
      pin: 'libgcc=16.2.0=ha9f2e26_7',
      sha256: 'e031634c3a928f9594eba868bc46ef5230d6571a364a0c63215b06c4563bfcea',
      files: ['lib/libgcc_s.so.1'],
    },
    {
      pin: 'libbrotlicommon=1.2.1=h39a168f_0',
      sha256: '8eccfbfdb8ecba32eabfb6ee92f70e818e5f3a35a01c507f7b6bd56e00e4c617',
      files: ['lib/libbrotlicommon.so.1'],
    },
  ],
};

/** By Debian's name: Node's name for the processor, and the build to bundle. Without one, the system's Node is used. */
export const ARCHITECTURES = {
  amd64: { cpu: 'x64', condaForge: LINUX_64, depends: [] },
  arm64: { cpu: 'arm64', depends: [] },
  armhf: { cpu: 'arm', depends: ['libatomic1'] },
};
