; Classes of the same package need no import, so uses are followed too.
(import_declaration (scoped_identifier name: (identifier) @symbol))
(type_identifier) @symbol
(method_invocation name: (identifier) @symbol)
(field_access object: (identifier) @symbol)
