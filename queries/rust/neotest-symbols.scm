(mod_item name: (identifier) @symbol !body)
(use_declaration argument: (identifier) @symbol)
(use_list (identifier) @symbol)
(use_wildcard (identifier) @symbol)
(scoped_identifier name: (identifier) @symbol)
(call_expression function: (identifier) @symbol)
(call_expression function: (field_expression field: (field_identifier) @symbol))
(type_identifier) @symbol

; A macro's arguments are only tokens: take the names that a bracket follows.
(token_tree (identifier) @symbol . (token_tree))
