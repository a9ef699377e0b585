; The grammar accepts a header with no body, and a statement that is indented too far. Python does not.
((block) @invalid
  (#eq? @invalid ""))

[
  (module)
  (block)
] @aligned
