# conda env create -f environment.yml, from this folder. The versions are those of requirements.lock.
name: etaslab
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.lock
      - -e .
