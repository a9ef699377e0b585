; Every class and function. Annotations and supertypes decide which hold tests, so the adapter does.

(package_header
  (qualified_identifier) @package)

[
  (class_declaration name: (identifier) @name)
  (object_declaration name: (identifier) @name)
] @class

(function_declaration
  name: (identifier) @name
  (function_value_parameters) @parameters) @method

; ArchUnit keeps its rules in fields.
(property_declaration
  (modifiers (annotation))
  (variable_declaration (identifier) @name)) @field
