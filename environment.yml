# pyproject.toml is the one list of dependencies, and constraints.txt holds their versions.
name: cedent
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[lab]
