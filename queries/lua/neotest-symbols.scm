(function_call
  name: (identifier) @_function
  arguments: (arguments . (string content: (string_content) @symbol))
  (#eq? @_function "require"))
