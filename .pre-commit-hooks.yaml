- id: harplug-validate
  name: Validate feature names
  description: Checks lists, codebooks and tables against the spec.
  entry: harplug validate
  language: python
  files: (^|/)features\.txt$
- id: harplug-generate
  name: Check generated codebooks
  description: Fails if what `harplug generate` would write differs from the files. Give its flags as args.
  entry: harplug generate --check
  language: python
  pass_filenames: false
  always_run: true
