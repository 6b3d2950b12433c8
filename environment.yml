# The environment that `make` builds, for conda and for Windows. Run from this folder:
#   conda env create --file environment.yml
name: ruinlab
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[book,dev]
