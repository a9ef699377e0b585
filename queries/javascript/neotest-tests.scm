; For JavaScript, TypeScript and TSX. Which callees define tests depends on the file's aliases, so the
; adapter decides; the predicates only spare it the calls that cannot.

; A title, then a body or options.
(call_expression
  arguments: (arguments
    .
    (_)
    .
    (_))) @call

; A title alone.
(call_expression
  function: [
    (identifier) @bare
    (member_expression
      property: (property_identifier) @bare)
  ]
  arguments: (arguments
    .
    (_)
    .)
  (#any-of? @bare "it" "test" "specify" "xit" "todo" "skip")) @call

; Other names for the runner's functions.
(variable_declarator
  name: (identifier) @alias
  value: [
    (identifier)
    (member_expression)
    (ternary_expression)
  ] @meaning)

(variable_declarator
  name: (identifier) @alias
  value: (call_expression
    function: (member_expression
      property: (property_identifier) @maker)) @meaning
  (#any-of? @maker "extend" "skipIf" "runIf" "each" "for"))

(import_specifier
  name: (identifier) @meaning
  alias: (identifier) @alias)

(pair_pattern
  key: (property_identifier) @meaning
  value: (identifier) @alias)

(import_statement
  (import_clause
    (namespace_import
      (identifier) @module))
  source: (string) @source
  (#match? @source "vitest|jest"))

; Whatever has a `describe` that takes a title and a body is an extended `test`, under any name.
(call_expression
  function: (member_expression
    object: (identifier) @owner
    property: (property_identifier) @grouping)
  arguments: (arguments
    (_)
    .
    [
      (arrow_function)
      (function_expression)
    ] .)
  (#eq? @grouping "describe"))
