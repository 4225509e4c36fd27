# All that the build, the demo and the tests need, without root. jobs/setup.sh creates it if need be.
name: z2surf
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - meson
  - ninja
  - pkg-config
  - openmpi
  - hdf5=*=mpi_openmpi_*
  - gsl
  - jansson
  - libconfig
  - libiconv
  - cmocka
  - python>=3.11,<3.14
  - pip
