; Every class and method. Annotations and supertypes decide which hold tests, so the adapter does.

(package_declaration
  [(identifier) (scoped_identifier)] @package)

[
  (class_declaration name: (identifier) @name)
  (record_declaration name: (identifier) @name)
  (interface_declaration name: (identifier) @name)
] @class

(method_declaration
  name: (identifier) @name
  parameters: (formal_parameters) @parameters) @method

; ArchUnit keeps its rules in fields.
(field_declaration
  (modifiers (marker_annotation))
  declarator: (variable_declarator name: (identifier) @name)) @field
