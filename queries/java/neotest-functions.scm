; The functions whose bodies run only when they are called, by which a change finds its tests.
[
  (method_declaration body: (block) @body)
  (constructor_declaration body: (constructor_body) @body)
] @function
