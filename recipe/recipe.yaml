# A conda package of this checkout, for rattler-build. docs/install.md has the command.
package:
  name: gr-antijam
  version: 0.4.0

source:
  path: ..

build:
  number: 0
  script:
    - cmake -S . -B build-package -G Ninja $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release
        -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_PREFIX_PATH="$PREFIX" -DPython3_EXECUTABLE="$PYTHON"
    - cmake --build build-package -j "$CPU_COUNT"
    - cmake --install build-package

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake
    - doxygen
    - ninja
    - pkg-config
  host:
    - fftw
    - fmt
    - gmp
    - gnuradio-core 3.10.*
    - isa-l
    - libboost-devel
    - libsodium
    - pybind11
    - pybind11-abi
    - python >=3.10
    - soapysdr
    - spdlog
    - uhd
    - volk
    # The man page and the references are made by importing the module.
    - argparse-manpage
    - gnuradio-soapy
    - gnuradio-uhd
    - matplotlib-base
    - scipy
    - tqdm
  run:
    - gnuradio-grc
    - gnuradio-qtgui
    - gnuradio-soapy
    - gnuradio-uhd
    - matplotlib-base
    - numpy
    - python
    - scipy
    - tqdm

tests:
  - script:
      - antijam demo
      - antijam demo --radio virtual

about:
  summary: Radio links that keep working under jamming, for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
