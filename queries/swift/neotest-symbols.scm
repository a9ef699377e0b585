; Imports name whole modules, so uses are followed instead.
(type_identifier) @symbol
(call_expression . (simple_identifier) @symbol)
(navigation_expression target: (simple_identifier) @symbol)
(navigation_suffix suffix: (simple_identifier) @symbol)
