; The functions whose bodies run only when they are called, by which a change finds its tests.
[
  (method body: (body_statement) @body)
  (singleton_method body: (body_statement) @body)
] @function
