; Also serves TypeScript and TSX. A module's path leads to its file, and a name past any re-exports.
(import_statement source: (string (string_fragment) @symbol))
(export_statement source: (string (string_fragment) @symbol))
(import_specifier name: (identifier) @symbol)
(import_clause (identifier) @symbol)

(call_expression
  function: (import)
  arguments: (arguments . (string (string_fragment) @symbol)))

(call_expression
  function: (identifier) @_function
  arguments: (arguments . (string (string_fragment) @symbol))
  (#eq? @_function "require"))
