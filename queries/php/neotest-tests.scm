; Classes, with what resolves their names. The adapter picks the tests among their methods.

(namespace_definition) @namespace

(namespace_use_clause) @import

(class_declaration
  name: (name) @name
  (base_clause (_) @base)
  body: (declaration_list) @body) @class
