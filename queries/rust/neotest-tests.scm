; Attributes are siblings of their item, so the adapter decides which functions are tests.

(function_item
  name: (identifier) @name) @function

(mod_item
  name: (identifier) @name
  body: (_)) @module

; A macro in the place of an item may make tests.

(source_file (macro_invocation) @macro)
(source_file (expression_statement (macro_invocation)) @macro)
(declaration_list (macro_invocation) @macro)
(macro_definition) @definition

; Doc comments, whose code blocks are tests.

(line_comment doc: (_)) @doc
(block_comment doc: (_)) @doc
