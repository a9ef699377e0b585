; The files of one package do not import each other, so uses are followed and not imports.
(call_expression function: (identifier) @symbol)
(selector_expression field: (field_identifier) @symbol)
(type_identifier) @symbol
