; Constants are often loaded on first use, with no `require`.
(constant) @symbol

(call
  method: (identifier) @_method
  arguments: (argument_list . (string (string_content) @symbol))
  (#any-of? @_method "require" "require_relative" "load"))
