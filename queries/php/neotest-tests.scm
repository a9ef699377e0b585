; Classes and traits, with what resolves their names. The adapter picks the tests among their methods.

(namespace_definition) @namespace

(namespace_use_clause) @import

[
  (class_declaration)
  (trait_declaration)
] @class
