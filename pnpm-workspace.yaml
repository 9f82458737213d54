packages:
  - packages/*

# A script run in a fresh clone installs the dependencies first.
verifyDepsBeforeRun: install

# Its binary comes in an optional dependency, so its install script is not needed.
ignoredBuiltDependencies:
  - esbuild
