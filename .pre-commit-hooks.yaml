# A hook is given the files of a commit, and takes the documents and books that read them. It always runs, since a commit
# that only deletes gives it no file.
- id: elastime-check
  name: elastime check
  description: Report timing faults in SMIL, NCL and narrated books, and in the subtitles and SVG that elastime.toml includes
  entry: elastime check --strict --changed --git
  args: [--]
  always_run: true
  language: rust
  require_serial: true
  files: &parts '(?i)(\.(smil|ncl|conn|opf|epub|x?html?|srt|vtt|ttml|dfxp|svg|mp[34]|m4a|ogg|opus|wav|webm)|(^|/)elastime\.toml)$'

- id: elastime-fix
  name: elastime fix
  description: Mend timing faults in place, with the fewest changed values
  entry: elastime fix --changed --git
  args: [--]
  always_run: true
  language: rust
  require_serial: true
  files: *parts
