; The functions whose bodies run only when they are called, by which a change finds its tests.
[
  (function_declaration body: (block) @body)
  (method_declaration body: (block) @body)
  (func_literal body: (block) @body)
] @function
