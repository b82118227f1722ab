# All that gr-antijam needs from conda-forge to build, run and test:
#
#   conda env create -f environment.yml && conda activate gr-antijam
#
# The groups are those of packages.txt. ./run checks the ones that a command needs.
name: gr-antijam
channels:
  - conda-forge
  - nodefaults
dependencies:
  # [build]
  - c-compiler
  - cxx-compiler
  - cmake
  - gnuradio-core 3.10.*
  - gnuradio-grc
  - gnuradio-qtgui
  - gnuradio-soapy
  - gnuradio-uhd
  - isa-l
  - libboost-devel
  - libsodium
  - matplotlib-base
  - ninja
  - numpy
  - pkg-config
  - pybind11
  - python >=3.10
  - scipy
  - tqdm
  # [docs]
  - argparse-manpage
  - doxygen
  # [cluster]
  - distributed
  # [core-test]
  - cmocka
  # [test]
  - pytest
  - pytest-xdist
