# Everything that building and running need, from conda-forge. See docs/install.md.
name: apskshape
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - gnuradio>=3.10
  - qwt=6.3.0=*_0 # later builds are for Qt 6, with which GNU Radio 3.10's own plots abort
  - pybind11
  - libboost-devel
  - libhwy>=1.0
  - fftw
  - scipy
  - matplotlib-base
  - tqdm
  - cxx-compiler
  - cmake
  - make
  - pkg-config
