; Functions and methods that are named like tests. The adapter checks their signatures.

(function_declaration
  name: (identifier) @name
  (#match? @name "^(Test|Example|Fuzz)")) @function

(method_declaration
  name: (field_identifier) @name
  (#match? @name "^Test")) @function

; Subtests, testify's suite.Run, and the seeds of a fuzz test.

(call_expression
  function: (selector_expression
    operand: (_) @receiver
    field: (field_identifier) @method
    (#any-of? @method "Run" "Add"))) @call
